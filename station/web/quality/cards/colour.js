// Shows a run's primaries and white on the CIE 1931 diagram, and each of them magnified in its tolerance box.
import { badge, el, quiet, svg } from "../../common/dom.js";
import { capitalised, formatLimits, formatReading } from "../../common/format.js";
import { rect } from "../glyphs.js";
import { fixed } from "../numbers.js";
import { card } from "../parts.js";
import { LOCUS, appearance } from "./locus.js";
import { keyReadings, reading } from "./readings.js";

/** @typedef {import("../../common/types.js").Measurement & {value: number}} Reading */
/** @typedef {{name: string, x: Reading, y: Reading}} Colour */
/** @typedef {(x: number, y: number) => [number, number]} Projection */

const PRIMARIES = ["red", "green", "blue"];
const LABELLED_NM = [470, 480, 520, 540, 560, 580, 600, 620];
const SCALE = 400;
const PATCH = 0.05;
const INSET = 130;

/** @type {Projection} */
const onDiagram = (x, y) => [x * SCALE, (0.9 - y) * SCALE];

/**
 * @param {Colour} colour
 * @param {Projection} project
 */
function toleranceBox({ x, y }, project) {
    if (x.min === null || x.max === null || y.min === null || y.max === null) return null;
    const [[left, top], [right, bottom]] = [project(x.min, y.max), project(x.max, y.min)];
    return rect(left, top, Math.abs(right - left), Math.abs(bottom - top), { class: "tolerance" });
}

/** @param {Colour} colour */
function outcomeOf({ x, y }) {
    const worstFirst = ["fail", "marginal", "waived", "pass"];
    return worstFirst.find((outcome) => x.outcome === outcome || y.outcome === outcome) ?? "recorded";
}

/**
 * @param {Colour} colour
 * @param {Projection} project
 * @param {number} radius
 */
function dot(colour, project, radius) {
    const [cx, cy] = project(colour.x.value, colour.y.value);
    return svg("circle", { class: outcomeOf(colour) === "fail" ? "dot outside" : "dot", cx, cy, r: radius });
}

/** Draws the diagram's coloured area: patches of colour, blurred into each other and clipped to the spectral locus. */
function horseshoe() {
    const points = LOCUS.map(([, x, y]) => onDiagram(x, y)).join(" ");
    const side = PATCH * SCALE + 1;
    const patches = [];
    for (let x = -PATCH; x < 0.78; x += PATCH)
        for (let y = -PATCH; y < 0.88 && x + y < 1.06; y += PATCH) {
            const [left, top] = onDiagram(x, y + PATCH);
            patches.push(rect(left, top, side, side, { fill: appearance(x + PATCH / 2, y + PATCH / 2) }));
        }
    const labels = LOCUS.flatMap(([nm, x, y], index) => {
        if (!LABELLED_NM.includes(nm)) return [];
        const [dx, dy] = [1, 2].map((axis) => LOCUS[index + 1][axis] - LOCUS[index - 1][axis]);
        const outward = (/** @type {number} */ by) =>
            onDiagram(x - (by * dy) / Math.hypot(dx, dy), y + (by * dx) / Math.hypot(dx, dy));
        const [left, top] = outward(0.04);
        return [
            svg("path", { class: "locus", d: `M${outward(0)}L${outward(0.01)}` }),
            svg("text", { class: "small", x: left, y: top + 3 }, nm),
        ];
    });
    return [
        svg("clipPath", { id: "inside-locus" }, svg("polygon", { points })),
        svg("filter", { id: "blend" }, svg("feGaussianBlur", { stdDeviation: side / 2 })),
        svg("g", { "clip-path": "url(#inside-locus)", opacity: 0.45 }, svg("g", { filter: "url(#blend)" }, patches)),
        svg("polygon", { class: "locus", points }),
        ...labels,
    ];
}

function axes() {
    const tenths = (/** @type {number} */ count) => Array.from({ length: count + 1 }, (_, tenth) => tenth / 10);
    const [right, bottom] = onDiagram(0.8, 0);
    return [
        ...tenths(8).flatMap((x) => [
            svg("path", { class: "rule", d: `M${onDiagram(x, 0)}V0` }),
            svg("text", { x: x * SCALE, y: bottom + 15 }, x < 0.8 ? fixed(x, 1) : "x"),
        ]),
        ...tenths(9).flatMap((y) => [
            svg("path", { class: "rule", d: `M${onDiagram(0, y)}H${right}` }),
            svg("text", { x: -15, y: onDiagram(0, y)[1] + 4 }, y < 0.9 ? fixed(y, 1) : "y"),
        ]),
    ];
}

/** @param {Colour[]} colours */
function diagram(colours) {
    const primaries = colours.filter(({ name }) => PRIMARIES.includes(name));
    const mark = (/** @type {Colour} */ colour) => {
        const [x, y] = onDiagram(colour.x.value, colour.y.value);
        const [dx, dy] = { red: [-26, 1], green: [-22, 4], blue: [19, -15] }[colour.name] ?? [23, 4];
        const letter = svg("text", { class: "strong", x: x + dx, y: y + dy }, colour.name[0].toUpperCase());
        return svg("g", { class: "colour" }, toleranceBox(colour, onDiagram), dot(colour, onDiagram, 3), letter);
    };
    const corners = primaries.map(({ x, y }) => onDiagram(x.value, y.value));
    const label = "The measured colours on the CIE 1931 chromaticity diagram";
    return svg(
        "svg",
        { class: "drawing cie", viewBox: "-28 -8 356 390", role: "img", "aria-label": label },
        axes(),
        horseshoe(),
        corners.length === 3 && svg("polygon", { class: "gamut", points: corners.join(" ") }),
        colours.map(mark),
    );
}

/** @param {Colour} colour */
function inset(colour) {
    const { name, x, y } = colour;
    const [middleX, middleY] = [x, y].map(({ typ, min, max, value }) => typ ?? ((min ?? value) + (max ?? value)) / 2);
    const distances = (/** @type {Reading} */ { min, max, value }, /** @type {number} */ middle) =>
        [min, max, value].map((at) => Math.abs((at ?? middle) - middle));
    const reach = 1.25 * Math.max(0.01, ...distances(x, middleX), ...distances(y, middleY));
    /** @type {Projection} */
    const project = (atX, atY) => [(((atX - middleX) / reach) * INSET) / 2, (((middleY - atY) / reach) * INSET) / 2];
    const line = (/** @type {string} */ axis, /** @type {Reading} */ found) => {
        const value = found.outcome === "fail" ? formatReading(found) : fixed(found.value, 4);
        return el("p", {}, `${axis} `, el("b", {}, value), quiet(formatLimits(found) || "no limit"));
    };
    const corner = -INSET / 2;
    const fill = name === "white" ? "#889" : appearance(middleX, middleY);
    const picture = svg(
        "svg",
        { class: "drawing inset", viewBox: `${corner} ${corner} ${INSET} ${INSET}`, "aria-hidden": "true" },
        rect(corner, corner, INSET, INSET, { rx: 6, fill, opacity: 0.16 }),
        toleranceBox(colour, project),
        x.typ !== null && y.typ !== null && svg("path", { class: "locus", d: "M-12 0H12M0 -12V12" }),
        dot(colour, project, 4.5),
    );
    const text = el("div", {}, el("h3", {}, capitalised(name)), line("x", x), line("y", y), badge(outcomeOf(colour)));
    return el("li", {}, picture, text);
}

/** @param {import("../../common/types.js").RunRecord} run */
export function colourCard(run) {
    const colours = [...PRIMARIES, "white"].flatMap((name) => {
        const [x, y] = [reading(run, `color.${name}.x`), reading(run, `color.${name}.y`)];
        return x && y ? { name, x, y } : [];
    });
    if (!colours.length) return null;
    return card(
        { title: "Colour", about: "CIE 1931: ● measured, + typical, □ tolerance", span: "whole" },
        el("div", { class: "pair" }, diagram(colours), el("ul", { class: "insets" }, colours.map(inset))),
        keyReadings(run, { cct: "Colour temperature", "gamut.ntsc": "Gamut, of NTSC" }),
    );
}
