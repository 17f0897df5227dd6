// Shows the waveforms that have no card of their own: inrush, rise times, the link's lock, and whatever a plan adds.
import { el, fill } from "../../common/dom.js";
import { formatNumber } from "../../common/format.js";
import { figure, waveformPlot, waveformsOf } from "../charts/waveform.js";
import { counted } from "../numbers.js";
import { card, folded } from "../parts.js";
import { keyReadings, reading } from "./readings.js";
import { isTransition } from "./response.js";
import { isSoakLog } from "./soak.js";

/** @import {RunRecord, Waveform} from "../../common/types.js" */

const MOST_UNFOLDED = 12;
/** A caption, and a title for the measurement of the same name. @type {Record<string, [string, string]>} */
const KNOWN = {
    "vlcd.rise": ["VLCD coming up", "Rise time"],
    "vlcd.inrush": ["VLCD inrush current", "Peak"],
    "vbl.rise": ["VBL coming up", "Rise time"],
    "vbl.inrush": ["VBL inrush current", "Peak"],
    "link.lock_time": ["LOCKN, from video on", "Lock time"],
    "margin.vbl.dip": ["VBL through a dip", "Rides it out"],
    "margin.vbl.dip.current": ["VBL current through the dip", "Current"],
    "response.backlight": ["Backlight ripple, on white", "Ripple"],
};

/**
 * @param {RunRecord} run
 * @param {Waveform} waveform
 */
function waveformFigure(run, waveform) {
    const { name, unit } = waveform;
    const [caption, title] = KNOWN[name] ?? [name, "Reading"];
    const found = reading(run, name);
    const max = found?.unit === unit ? found.max : null;
    return figure(
        caption,
        waveformPlot(run, [{ waveform }], [{ at: max, label: `max ${formatNumber(max)}`, colour: "fail" }]),
        keyReadings(run, { [name]: title, [`${name}.i2t`]: "I²t" }),
    );
}

/** @param {RunRecord} run */
export function waveformsCard(run) {
    const place = (/** @type {Waveform} */ { name }) => Object.keys(KNOWN).indexOf(name) + 1 || Number.MAX_SAFE_INTEGER;
    const waveforms = [...waveformsOf(run).values()]
        .filter(({ name }) => !isTransition(name) && !isSoakLog(name))
        .sort((a, b) => place(a) - place(b));
    if (!waveforms.length) return null;
    const figures = (/** @type {Waveform[]} */ some) => some.map((waveform) => waveformFigure(run, waveform));
    const rest = waveforms.slice(MOST_UNFOLDED);
    const later = el("div", { class: "plots" });
    const more = folded("waveforms", `${counted(rest.length, "waveform")} more`, later);
    more.addEventListener("toggle", () => fill(later, figures(rest)), { once: true });
    return card(
        { title: "Waveforms", about: "as captured", span: "whole" },
        el("div", { class: "plots" }, figures(waveforms.slice(0, MOST_UNFOLDED))),
        rest.length > 0 && more,
    );
}
