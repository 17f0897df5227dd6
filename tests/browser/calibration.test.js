import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { Site, distantShift, inspect, launchBrowser, withPage } from "./harness.js";

const GOLDEN = "750H3A0000001";
const HOUR_MS = 3_600_000;
const RECIPE = `
format: 1
suffix: FLM2
extends: FLM2
plans:
  line: [{step: dark, name: room.light, within: 1 cd/m2}]
  check: [{step: power, state: on}, {step: light, pattern: white, luminance: luminance.white}]
`;

const inHours = (hours) => new Date(Date.now() + hours * HOUR_MS);

function writeBench(site) {
    const golden = `{${GOLDEN}: {suffix: FLM2, plan: check, readings: {luminance.white: {value: 350 cd/m2, tolerance: 2 %}}}}`;
    const bench = fs
        .readFileSync(site.file("bench.yaml"), "utf8")
        .replace("    roles:", `    golden: ${golden}\n    roles:`)
        .replace("meter: {", "meter: {calibration_due: 2020-01-31, ")
        .replace("vbl: {", `vbl: {calibration_due: ${inHours(240).toISOString().slice(0, 10)}, `);
    fs.writeFileSync(site.file("bench.yaml"), `${bench}operation: {${distantShift()}}\n`);
    fs.mkdirSync(site.file("recipes"));
    fs.writeFileSync(site.file("recipes/FLM2.yaml"), RECIPE);
}

test("the operator is led through an override, a drifted bench and the golden check", async (context) => {
    const site = new Site();
    const browser = await launchBrowser();
    context.after(() => Promise.all([browser.close(), site.close()]));
    const control = await site.simulate("--panel", "FLM2", "--speed", "1000", "--noise", "0");
    writeBench(site);
    const { url } = await site.serve("--bench", "bench.yaml", "--recipes", "recipes");
    const operate = async (page) => {
        const sees = (selector, text) => page.locator(selector, { hasText: text }).first().waitFor();
        const scan = async (label) => {
            await page.fill("#scan", label);
            await page.press("#scan", "Enter");
        };
        await sees("#stage", "GOLDEN CHECK");
        await sees("#stage", GOLDEN);
        await sees("#calibration", "The calibration of vbl is due on");
        await scan(GOLDEN);
        await sees("#message", "meter was due on 2020-01-31");
        await inspect(page, "calibration-blocked");

        await page.getByRole("button", { name: "Override…" }).click();
        await page.getByLabel("Engineer").fill("kim");
        await page.getByLabel("Reason").fill("the lab is late");
        await inspect(page, "calibration-override");
        await page.getByRole("button", { name: "Override", exact: true }).click();
        await sees("#calibration", "overridden for this shift by kim");

        await control("drift -5");
        await scan(GOLDEN);
        await sees("#stage", "DRIFTED");
        await sees("#stage", "golden.luminance.white: 332.5");
        await sees("#calibration", "the bench has drifted");
        await inspect(page, "calibration-drifted");
        await scan("750H3A1234567");
        await sees("#message", "fixture A has drifted");

        await control("drift 0");
        await scan(GOLDEN);
        await sees("#stage", "BENCH OK");
        await sees("#calibration", "Golden check at");
        await inspect(page, "calibration-agreed");
        await scan("750H3A1234567");
        await sees("#stage", "The module is good");
    };
    await withPage(browser, `${url}/operator`, operate, { expected: /409/ });
    const { runs } = JSON.parse(site.run("lcmstation", ["trace", "750H3A1234567", "--db", "runs.db", "--json"]));
    assert.deepEqual(runs.map(({ deviations }) => deviations), [["the calibration of meter was due on 2020-01-31, overridden by kim: the lab is late"]]);
});
