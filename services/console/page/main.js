/** @import { Picture } from "./types.js" */
import { Commands } from "./commands.js";
import { showCondition, showInstruments } from "./instruments.js";
import { watch } from "./link.js";
import { showActors, showAlerts, showContacts } from "./panels.js";
import { Plots } from "./plots.js";
import { showOrders } from "./timelines.js";

/** Seconds. An older picture is stale. */
const STALE = 3;

const [commands, plots] = [new Commands(), new Plots()];
/** @type {Picture | null} */
let shown = null;
let shownAt = performance.now();

function judgeAge() {
  const age = (performance.now() - shownAt) / 1000;
  showCondition(shown?.view, age > STALE ? age : null);
  commands.allow(shown !== null && age <= STALE);
}

setInterval(judgeAge, 250);
void watch((picture, asked) => {
  const { view } = picture;
  showInstruments(view);
  showAlerts(view.state);
  showOrders(picture);
  showContacts(view);
  if (picture.actors !== shown?.actors) showActors(picture.actors);
  commands.show(view);
  commands.chart.show(picture);
  plots.show(picture);
  // Last, so that a picture that could not be shown counts as none.
  [shown, shownAt] = [picture, asked];
  judgeAge();
});
