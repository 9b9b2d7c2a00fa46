<!-- Cyclone DDS on loopback, with the folder that CREDENTIALS names. PLUGINS is the folder of its security plugins. -->
<CycloneDDS>
  <Domain id="any">
    <General>
      <Interfaces><NetworkInterface name="lo"/></Interfaces>
      <AllowMulticast>false</AllowMulticast>
    </General>
    <Discovery>
      <ParticipantIndex>auto</ParticipantIndex>
      <Peers><Peer address="127.0.0.1"/></Peers>
    </Discovery>
    <Security>
      <Authentication>
        <Library path="${PLUGINS}/libdds_security_auth.so" initFunction="init_authentication" finalizeFunction="finalize_authentication"/>
        <IdentityCA>file:${CREDENTIALS}/identity_ca.cert.pem</IdentityCA>
        <IdentityCertificate>file:${CREDENTIALS}/cert.pem</IdentityCertificate>
        <PrivateKey>file:${CREDENTIALS}/key.pem</PrivateKey>
        <!-- Tideward needs the fields of the handshake that the standard calls optional. -->
        <IncludeOptionalFields>true</IncludeOptionalFields>
      </Authentication>
      <AccessControl>
        <Library path="${PLUGINS}/libdds_security_ac.so" initFunction="init_access_control" finalizeFunction="finalize_access_control"/>
        <PermissionsCA>file:${CREDENTIALS}/permissions_ca.cert.pem</PermissionsCA>
        <Governance>file:${CREDENTIALS}/governance.p7s</Governance>
        <Permissions>file:${CREDENTIALS}/permissions.p7s</Permissions>
      </AccessControl>
      <Cryptographic>
        <Library path="${PLUGINS}/libdds_security_crypto.so" initFunction="init_crypto" finalizeFunction="finalize_crypto"/>
      </Cryptographic>
    </Security>
  </Domain>
</CycloneDDS>
