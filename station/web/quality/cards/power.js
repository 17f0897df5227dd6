// Shows a run's power sequence as a timing diagram, and each gap between two edges against the datasheet's limits.
import { badge, el, quiet, svg } from "../../common/dom.js";
import { formatLimits } from "../../common/format.js";
import { rect } from "../glyphs.js";
import { fixed } from "../numbers.js";
import { card, footnote, table } from "../parts.js";

/** @import {Gap} from "../../common/types.js" */

const SIGNALS = { vlcd: "VLCD", video: "Video", vbl: "VBL", backlight: "Backlight" };
/** @type {Record<string, string>} */
const GAP_TITLES = {
    vlcd_to_video: "VLCD on → video",
    video_to_backlight: "Video → backlight",
    vbl_to_backlight: "VBL on → backlight",
    backlight_to_vbl_off: "Backlight off → VBL",
    backlight_to_video_off: "Backlight off → video",
    video_to_vlcd_off: "Video off → VLCD",
    off_time: "Off before this run",
};
const ROW = 44;
const PLOT = { left: 72, rising: [92, 262], split: 312, falling: [336, 430], right: 470 };

/**
 * Returns each edge's time in ms from the start of the power-up or power-down, taking every gap at its shortest.
 * The time is NaN where a gap was not recorded.
 * @param {Gap[]} gaps
 * @returns {Record<string, number>[]} for power-up, then power-down
 */
function edges(gaps) {
    const ms = (/** @type {string} */ name) => gaps.find((gap) => gap.name === name)?.at_least_ms ?? NaN;
    const backlight = ms("vlcd_to_video") + ms("video_to_backlight");
    const dark = ms("backlight_to_video_off");
    return [
        { vlcd: 0, video: ms("vlcd_to_video"), vbl: backlight - ms("vbl_to_backlight"), backlight },
        { backlight: 0, vbl: ms("backlight_to_vbl_off"), video: dark, vlcd: dark + ms("video_to_vlcd_off") },
    ];
}

/** @param {Record<string, number>} times */
function isWhole(times) {
    return !Object.values(times).some(Number.isNaN);
}

/**
 * @param {Record<string, number>} times
 * @param {boolean} isRising
 */
function half(times, isRising) {
    const [first, last] = isRising ? PLOT.rising : PLOT.falling;
    const [from, to] = isRising ? [PLOT.left, PLOT.split - 5] : [PLOT.split + 5, PLOT.right];
    const title = svg("text", { x: (from + to) / 2, y: 12 }, isRising ? "power-up, ms" : "power-down, ms");
    if (!isWhole(times)) return [title, svg("text", { x: (from + to) / 2, y: 2.5 * ROW }, "not recorded")];
    const [earliest, latest] = [Math.min, Math.max].map((pick) => pick(...Object.values(times)));
    const traces = Object.keys(SIGNALS).flatMap((signal, row) => {
        const x = first + ((last - first) * (times[signal] - earliest)) / (latest - earliest || 1);
        const [high, low] = [row * ROW + 28, row * ROW + 52];
        const [before, after] = isRising ? [low, high] : [high, low];
        const [liveFrom, liveTo] = isRising ? [x, to] : [from, x];
        return [
            rect(liveFrom, high, liveTo - liveFrom, low - high, { class: "live" }),
            svg("path", { class: "trace", d: `M${from} ${before}H${x}V${after}H${to}` }),
            svg("text", { class: "start edge", x: x + 5, y: low - 7 }, fixed(times[signal], 0)),
        ];
    });
    return [title, ...traces];
}

/** @param {Gap} gap */
function isKept({ at_least_ms, at_most_ms, min_ms, max_ms }) {
    return at_least_ms >= (min_ms ?? -Infinity) && at_most_ms <= (max_ms ?? Infinity);
}

/**
 * A plan may switch many times. Gaps of one kind that kept their limits become one range, and the others stay apart.
 * @param {Gap[]} all
 * @returns {(Gap & {times: number})[]}
 */
function merged(all) {
    const kinds = new Map();
    all.forEach((gap, i) => {
        const key = isKept(gap) ? `${gap.name} ${gap.min_ms} ${gap.max_ms}` : i;
        const { at_least_ms, at_most_ms, times = 0 } = kinds.get(key) ?? gap;
        kinds.set(key, {
            ...gap,
            at_least_ms: Math.min(at_least_ms, gap.at_least_ms),
            at_most_ms: Math.max(at_most_ms, gap.at_most_ms),
            times: times + 1,
        });
    });
    return [...kinds.values()];
}

/** @param {import("../../common/types.js").RunRecord} run */
export function powerCard({ power_sequence }) {
    const gaps = merged(power_sequence);
    if (!gaps.length) return null;
    const [rising, falling] = edges(power_sequence);
    const isDrawn = isWhole(rising) || isWhole(falling);
    const label = "Timing diagram of the gaps in the table";
    const diagram = svg(
        "svg",
        { class: "drawing timing", viewBox: `0 0 ${PLOT.right} ${4 * ROW + 16}`, role: "img", "aria-label": label },
        Object.values(SIGNALS).map((title, row) =>
            svg("text", { class: "start edge", x: 0, y: row * ROW + 45 }, title),
        ),
        half(rising, true),
        half(falling, false),
    );
    const took = (/** @type {Gap} */ gap) => [
        el("b", {}, fixed(gap.at_least_ms, 1)),
        quiet(` … ${Math.ceil(gap.at_most_ms)}`),
    ];
    const list = table({ name: "Gaps of the power sequence" }, gaps, [
        ["Gap", ({ name, times }) => [GAP_TITLES[name] ?? name, times > 1 && quiet(` × ${times}`)], "unbroken"],
        ["Needs, ms", (gap) => formatLimits({ min: gap.min_ms, max: gap.max_ms }), "number"],
        ["Took, ms", took, "number"],
        ["Outcome", (gap) => badge(isKept(gap) ? "pass" : "fail")],
    ]);
    return card(
        { title: "Power sequence", about: "as achieved", span: "whole" },
        isDrawn ? el("div", { class: "pair" }, diagram, list) : list,
        footnote(
            "An edge lies between its command and its confirmation, so each gap is a range.",
            isDrawn && " The diagram draws the shortest, each half to its own scale.",
            isDrawn && gaps.length < power_sequence.length && " It shows the first of several power cycles.",
        ),
    );
}
