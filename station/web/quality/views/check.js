// Shows how often a yes/no check or a count fails, and in which lots. Such a measurement has no spread to chart.
import { el } from "../../common/dom.js";
import { formatPercent } from "../../common/format.js";
import { linkToCounted } from "../address.js";
import { bar } from "../glyphs.js";
import { counted, formatCount } from "../numbers.js";
import { card, filterLink, grid, nothing, table, tiles } from "../parts.js";
import { runLink, unitLink } from "./runs.js";

/**
 * @param {import("../types.js").Figures} figures
 * @param {import("../types.js").Control} control
 */
export function checkResults({ measurement, suffix, n, out_of_limits }, { points }) {
    const failures = points.filter(({ outcome }) => outcome === "fail").reverse();
    const lots = [...new Set(points.map(({ lot }) => lot))].sort().map((lot) => {
        const [all, failed] = [points, failures].map((some) => some.filter((point) => point.lot === lot).length);
        return { lot, all, failed, rate: failed / all };
    });
    const worst = Math.max(...lots.map(({ rate }) => rate)) || 1;
    const about = points.length < n ? `of the latest ${formatCount(points.length)}` : "";
    const runs = el("a", { href: linkToCounted({ failed: measurement, suffix }) }, "Every run that failed it");
    const byLot = table({ name: "Failures of each lot", short: true }, lots, [
        ["Lot", ({ lot }) => filterLink("lot", lot), "unbroken"],
        ["n", ({ all }) => formatCount(all), "number"],
        ["Failed", ({ failed }) => formatCount(failed), "number"],
        ["Rate", ({ rate }) => [bar(rate / worst, "long"), formatPercent(rate)], "number"],
    ]);
    const failed = table({ name: "Readings that failed", short: true }, failures, [
        ["Run", ({ run, time }) => runLink(run, time), "unbroken"],
        ["Serial", ({ serial }) => unitLink(serial)],
        ["Lot", ({ lot }) => lot],
    ]);
    return [
        tiles([
            ["Failure rate", formatPercent(out_of_limits / n), `of ${counted(n, "reading")}`],
            ["Out of limits", formatCount(out_of_limits), out_of_limits > 0 && runs],
        ]),
        grid(
            card({ title: "By lot", about, span: "half" }, byLot),
            card({ title: "Failures", about, span: "half" }, failures.length ? failed : nothing("None failed.")),
        ),
    ];
}
