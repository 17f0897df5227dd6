// Draws a map of the screen, with the white luminance at each point that a run measured.
import { svg } from "../../common/dom.js";
import { formatNumber, formatUnit } from "../../common/format.js";
import { rect } from "../glyphs.js";
import { fixed } from "../numbers.js";
import { card, footnote } from "../parts.js";
import { keyReadings, reading } from "./readings.js";

const WIDTH = 480;
const TILE = { width: 64, height: 35 };
/** The share of the brightest point that gets the darkest shade. */
const DARKEST_SHADE = 0.6;

/**
 * @param {import("../../common/types.js").RunRecord} run
 * @param {import("../types.js").RunRecipe} recipe
 */
export function uniformityCard(run, { screen, origin }) {
    const points = (screen?.points ?? []).flatMap((point) => {
        const found = reading(run, `luminance.white.${point.name}`);
        return found ? { ...point, value: found.value, unit: found.unit } : [];
    });
    if (!screen || !points.length) return null;
    const scale = WIDTH / screen.width_mm;
    const height = screen.height_mm * scale;
    const [darkest, brightest] = [Math.min, Math.max].map((pick) => pick(...points.map(({ value }) => value)));
    const tile = (/** @type {typeof points[0]} */ { name, x_mm, y_mm, value }) => {
        const share = brightest > 0 ? value / brightest : 0;
        const dimness = Math.min(1, (1 - share) / (1 - DARKEST_SHADE));
        const sign = darkest === brightest ? "" : value === darkest ? "▼ " : value === brightest ? "▲ " : "";
        const fill = `hsl(216 ${70 - 40 * dimness}% ${99 - 39 * dimness}%)`;
        return svg(
            "g",
            { class: "spot", transform: `translate(${WIDTH / 2 + x_mm * scale} ${height / 2 - y_mm * scale})` },
            svg("title", {}, `${name}: x ${fixed(x_mm, 0)} mm, y ${fixed(y_mm, 0)} mm from the centre`),
            rect(-TILE.width / 2, -TILE.height / 2, TILE.width, TILE.height, { rx: 5, fill }),
            svg("text", { class: "strong", y: -2 }, fixed(value, brightest < 1000 ? 1 : 0)),
            svg("text", { y: 12 }, `${sign}${fixed(share * 100, 0)} %`),
        );
    };
    const label = `White luminance at ${points.length} points, from ${formatNumber(darkest)} to ${formatNumber(brightest)}`;
    return card(
        { title: "Uniformity", about: `white in ${formatUnit(points[0].unit)}, and share of the brightest` },
        svg(
            "svg",
            { class: "drawing map", viewBox: `-4 -4 ${WIDTH + 8} ${height + 8}`, role: "img", "aria-label": label },
            svg("rect", { class: "screen", width: WIDTH, height, rx: 3 }),
            svg("path", { class: "cross", d: `M${WIDTH / 2} 0V${height}M0 ${height / 2}H${WIDTH}` }),
            points.map(tile),
        ),
        footnote(
            `${fixed(screen.width_mm, 0)} × ${fixed(screen.height_mm, 0)} mm, from the front. ▲ brightest, ▼ darkest.`,
            origin === "current" && " The run’s own recipe is not stored: the positions are the current recipe’s.",
        ),
        keyReadings(run, {
            "uniformity.percent": "Uniformity",
            "uniformity.ratio": "Brightest / darkest",
            contrast: "Contrast",
        }),
    );
}
