/* A Cyclone DDS consumer: it reads poses and orders an effort, until it has had both or the time is up.
 *
 * usage: cyclone SECONDS. It prints `pose` and `executing`, once each. CYCLONEDDS_URI gives its security. */

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

#include <dds/dds.h>

#include "umaa_6_0.h"

#define DRIVER(name) UMAA_MO_PrimitiveDriverControl_PrimitiveDriver##name
#define POSE(name) UMAA_SA_GlobalPoseStatus_GlobalPose##name

static dds_entity_t made(dds_entity_t entity) {
  if (entity < 0) {
    fprintf(stderr, "refused: %s\n", dds_strretcode(entity));
    exit(2);
  }
  return entity;
}

static bool any_pose(const void *sample) { return sample != NULL; }

static bool is_executing(const void *sample) {
  const DRIVER(CommandStatusType) *status = sample;
  return status->commandStatus == UMAA_Common_MaritimeEnumeration_CommandStatusEnumModule_EXECUTING;
}

/* Takes all that has come, and says whether a sample was as wanted. */
static bool took(dds_entity_t reader, bool (*wanted)(const void *)) {
  bool found = false;
  dds_sample_info_t info;
  for (void *sample = NULL; dds_take(reader, &sample, &info, 1, 1) == 1; sample = NULL) {
    found |= info.valid_data && wanted(sample);
    dds_return_loan(reader, &sample, 1);
  }
  return found;
}

static void order(dds_entity_t writer) {
  const DRIVER(CommandType) command = {
      .propulsiveLinearEffort.xAxis = 40,
      .timeStamp = {.seconds = dds_time() / DDS_NSECS_IN_SEC, .nanoseconds = (int32_t)(dds_time() % DDS_NSECS_IN_SEC)},
      .source.id = {[15] = 1},
      .sessionID = {(uint8_t)dds_time(), (uint8_t)(dds_time() >> 8), [15] = 2},
      .destination.id = {[14] = 0xB0, [15] = 0xA7},
  };
  made(dds_write(writer, &command));
}

int main(int count, char **words) {
  if (count != 2) return 2;
  const dds_time_t end = dds_time() + DDS_SECS(atoi(words[1]));
  const dds_entity_t self = made(dds_create_participant(0, NULL, NULL));
  dds_qos_t *qos = dds_create_qos();
  dds_qset_reliability(qos, DDS_RELIABILITY_RELIABLE, DDS_SECS(1));
  dds_qset_history(qos, DDS_HISTORY_KEEP_ALL, 0);
  dds_qset_data_representation(qos, 1, (dds_data_representation_id_t[]){DDS_DATA_REPRESENTATION_XCDR2});
#define TOPIC(service, type) made(dds_create_topic(self, &service(type##_desc), service(type##Topic), qos, NULL))
  const dds_entity_t poses = made(dds_create_reader(self, TOPIC(POSE, ReportType), qos, NULL));
  const dds_entity_t statuses = made(dds_create_reader(self, TOPIC(DRIVER, CommandStatusType), qos, NULL));
  /* So that the vehicle gets the command whenever it matches. */
  dds_qset_durability(qos, DDS_DURABILITY_TRANSIENT_LOCAL);
  const dds_entity_t commands = made(dds_create_writer(self, TOPIC(DRIVER, CommandType), qos, NULL));
  dds_delete_qos(qos);

  bool ordered = false, located = false, executing = false;
  while (dds_time() < end && !(located && executing)) {
    dds_sleepfor(DDS_MSECS(50));
    if (!ordered && dds_get_matched_publications(statuses, NULL, 0) > 0) {
      order(commands);
      ordered = true;
    }
    if (took(poses, any_pose) && !located) located = puts("pose") >= 0;
    if (took(statuses, is_executing) && !executing) executing = puts("executing") >= 0;
  }
  dds_delete(self);
  return located && executing ? 0 : 1;
}
