//! The driver for a vehicle whose own controller speaks UMAA.
