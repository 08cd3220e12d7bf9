// Moments as the user types and reads them. A moment is a revision's number or a time.

const dateAndTime = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(:\d\d(?:\.\d+)?)?)?$/i;
const timeFormat = new Intl.DateTimeFormat("en-GB", {
  weekday: "short", day: "numeric", month: "short", year: "numeric", hour: "2-digit", minute: "2-digit", second: "2-digit", timeZoneName: "short",
});

/** @param {string} moment */
export function isRevision(moment) {
  return /^\d+$/.test(moment);
}

/**
 * Gives a time without an offset that of the browser's zone, in which the console shows times. The
 * server would take it as UTC. Any other text is left for the server to read or refuse.
 * @param {string} moment
 */
export function withOffset(moment) {
  const [, date, minutes = "00:00", seconds = ":00"] = dateAndTime.exec(moment) ?? [];
  const local = `${date}T${minutes}${seconds}`;
  const east = -Math.round(new Date(local).getTimezoneOffset());
  if (!date || Number.isNaN(east)) return moment;
  if (east === 0) return `${local}Z`;
  const twoDigits = (/** @type {number} */ n) => String(Math.floor(n)).padStart(2, "0");
  return `${local}${east < 0 ? "-" : "+"}${twoDigits(Math.abs(east) / 60)}:${twoDigits(Math.abs(east) % 60)}`;
}

/**
 * Writes a time in the browser's zone, with its weekday. Text that is not an RFC 3339 time is
 * returned as it is, since browsers guess at other forms.
 * @param {string} time
 */
export function formatTime(time) {
  const date = new Date(time);
  const isExact = /^\d{4}-\d\d-\d\dT.*(Z|[+-]\d\d:\d\d)$/.test(time) && !Number.isNaN(date.getTime());
  return isExact ? timeFormat.format(date) : time;
}
