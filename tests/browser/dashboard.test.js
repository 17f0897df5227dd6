// The quality dashboard: first empty, then with dashboard-records.js and runs of the simulator.
import assert from "node:assert/strict";
import fs from "node:fs";
import { after, before, describe, test } from "node:test";
import {
    chartOf,
    choose,
    downloaded,
    follow,
    open,
    plotted,
    query,
    rows,
    settled,
    texts,
    tidy,
    tiles,
    title,
} from "./dashboard-page.js";
import { MARKUP, RECORDS } from "./dashboard-records.js";
import { Site, holdRequests, inspect, launchBrowser, withPage } from "./harness.js";

const DEFECTIVE = "750H3A1234568";
// The bench is simulated, so its runs count unless a link says otherwise.
const REAL = "simulated=false";
const site = new Site();
let browser, url, stop;

const api = async (path, request) => (await fetch(`${url}/api/v1${path}`, request)).json();

/** Opens a view in a fresh page. `refused` are the statuses that the test provokes. */
function onView(name, path, use, refused = []) {
    const expected = refused.length ? new RegExp(`status of (${refused.join("|")})`) : undefined;
    const visit = async (page) => {
        await settled(page);
        await use(page);
    };
    test(name, () => withPage(browser, `${url}/quality${path}`, visit, { expected }));
}

before(async () => {
    await site.simulate("--speed", "1000", "--noise", "0", "--defect", `dim-backlight@${DEFECTIVE}`);
    [{ url, stop }, browser] = await Promise.all([site.serve("--bench", "bench.yaml"), launchBrowser()]);
});

after(async () => {
    await browser?.close();
    await site.close();
});

describe("without records", () => {
    onView("each view says what would fill it", "", async (page) => {
        const views = [
            ["Overview", "overview", /^No runs yet .*lcmstation import/],
            ["Runs", "runs", /^No runs yet/],
            ["Measurements", "measurements", /^No readings yet/],
            ["Gauge R&R", "gauge", /^No gauge study yet .*--purpose gauge/],
            ["Recall", "recall", /^No instruments yet/],
            ["Audit log", "audit", /^Nothing is logged yet/],
        ];
        for (const [tab, name, advice] of views) {
            await follow(page, tab, page.getByRole("navigation", { name: "Views" }));
            assert.equal(await title(page), tab);
            assert.match(tidy(await page.locator(".notice").innerText()), advice);
            await inspect(page, `${name}-empty`);
        }
    });

    const missing = async (page) => {
        const views = [
            ["/measurements/contrast", "measurement", /^No readings yet/],
            ["/units/NOBODY", "unit", /^No run has this serial/],
            ["/runs/none", "run", /^Not found/],
            ["/elsewhere", "unknown", /^The dashboard has no view at this address/],
        ];
        for (const [path, name, advice] of views) {
            await open(page, path);
            assert.match(tidy(await page.locator(".notice").innerText()), advice);
            await inspect(page, `${name}-empty`);
        }
    };
    onView("an address that leads nowhere says so", "/audit", missing, [404]);
});

describe("with records", () => {
    let simulated;

    before(async () => {
        // The service holds the fixture while it runs.
        await stop();
        site.run(
            "lcmstation",
            ["import", "-", "--db", "runs.db"],
            RECORDS.map((record) => JSON.stringify(record)).join("\n"),
        );
        const flags = [
            "run",
            "--bench",
            "bench.yaml",
            "--db",
            "runs.db",
            "--label",
            DEFECTIVE,
            "--operator",
            MARKUP,
            "--json",
        ];
        const failed = (error) => error.status === 1 && (simulated = JSON.parse(error.stdout)) && true;
        assert.throws(() => site.run("lcmstation", flags), failed);
        ({ url, stop } = await site.serve("--bench", "bench.yaml"));
    });

    onView("the overview gives the yields, and leads to the drifting lot", `?${REAL}`, async (page) => {
        assert.deepEqual(await tiles(page), [
            "First-pass yield 85.0 % 85 of 100 units",
            "Final yield 99.0 % 1 unit still failing",
            "Units 100 in 129 runs",
            "Station error rate 7.8 % 10 errors, 0 aborted",
            "Median cycle time 60 s 95 % within 60 s",
        ]);
        await follow(page, "Day");
        assert.deepEqual(await plotted(page, "First-pass"), [
            [1, 1, 0.6, 0.8],
            [1, 1, 1, 0.96],
            [25, 25, 25, 25],
        ]);
        assert.deepEqual(await plotted(page, "Station error"), [
            [10 / 35, 0, 0, 0],
            [0, 0, 0, 0],
        ]);
        assert.deepEqual((await plotted(page, "Cycle time"))[0], [60, 60, 60, 60]);
        assert.equal((await rows(page, "Yield of each lot"))[2], "2020-09 25 60.0 % 100.0 % 0.0 % 60 s");
        assert.deepEqual(await rows(page, "Yield of each suffix"), ["FLM2 100 85.0 % 99.0 % 7.8 % 60 s"]);
        assert.equal((await rows(page, "Yield of each station"))[0], "st1 50 84.0 % 98.0 % 0.0 % 60 s");
        assert.equal(await page.locator("main .simulated").count(), 0);
        const findings = await texts(page.locator(".findings li"));
        assert.match(
            findings[0],
            /^drift Lot 2020-09 of FLM2 is drifting luminance.white fell by 120(\.0)? cd\/m² over 25 units/,
        );
        assert.ok(
            findings.includes(
                "yield Lot 2020-09 fails more often First pass 60.0 % of 25 units, against 93.3 % for the rest",
            ),
            findings.join("\n"),
        );
        assert.ok(
            findings.includes("errors Station st2 has more errors 14.3 % of 70 runs, against 0.0 % for the rest"),
            findings.join("\n"),
        );
        await inspect(page, "overview");

        await follow(page, /is drifting/);
        assert.equal(await title(page), "luminance.white");
        const lots = await rows(page, "Figures of each lot");
        assert.deepEqual(
            lots.map((lot) => /drift|shift/.test(lot)),
            [false, false, true, false],
        );
        assert.match(lots[2], /^2020-09 25 290\.0 .*drift −120\.0$/);
        const { violations } = await api(`/quality/control?measurement=luminance.white&${REAL}`);
        const flagged = [1, 2, 3, 4, 5, 6, 7, 8].map((rule) =>
            String(violations.filter((found) => found.rule === rule).length || "–"),
        );
        assert.deepEqual(
            (await rows(page, "Points flagged by each rule")).map((row) => row.split(" ").at(-1)),
            flagged,
        );
        await inspect(page, "measurement");
    });

    onView("filters live in the URL, through back, reload and other views", `?${REAL}`, async (page) => {
        const units = async () => (await tiles(page))[2].split(" ")[1];
        await choose(page, "Station", "st1");
        await page.getByLabel("From", { exact: true }).pressSequentially("03042021");
        await settled(page);
        await page.getByLabel("To", { exact: true }).fill("2021-03-04");
        await settled(page);
        const filters = {
            simulated: "false",
            station: "st1",
            from: "2021-03-04T00:00:00Z",
            to: "2021-03-05T00:00:00Z",
        };
        assert.deepEqual(query(page), filters);
        assert.equal(await units(), "13");
        await page.reload();
        await settled(page);
        assert.equal(await units(), "13");
        assert.equal(await page.getByLabel("To", { exact: true }).inputValue(), "2021-03-04");
        await follow(page, "Runs");
        assert.deepEqual(query(page), filters);
        await choose(page, "Lot", "2020-07");
        assert.match(await page.locator(".notice").innerText(), /No runs match these filters/);
        await follow(page, "Clear the filters");
        assert.deepEqual(query(page), { simulated: "false" });
        for (let step = 0; step < 4; step++) await page.goBack();
        await page.getByText("since 2021-03-04").waitFor();
        assert.equal(await units(), "25");
        assert.equal(await page.getByLabel("To", { exact: true }).inputValue(), "");
        await choose(page, "Station", "");
        await page.getByLabel("Simulated runs").check();
        await settled(page);
        assert.equal(await page.locator("main .simulated").innerText(), "SIMULATED");
    });

    onView("a Pareto bar and a period lead to their runs, by keyboard", `?${REAL}&by=day`, async (page) => {
        assert.deepEqual(await texts(page.locator(".pareto li")), [
            "contrast 10 runs, 50 % cumulative",
            "luminance.white 10 runs, 100 % cumulative",
        ]);
        await page.locator(".pareto a").last().press("Enter");
        await settled(page);
        assert.equal(await title(page), "Runs that failed luminance.white");
        assert.deepEqual(
            await texts(page.locator("tbody .mono")),
            [74, 73, 72, 71, 70, 69, 68, 67, 66, 65].map((number) => `U0${number}`),
        );
        assert.deepEqual(
            [...new Set((await downloaded(page)).match(/\bU\d{3}\b/g))].sort(),
            (await texts(page.locator("tbody .mono"))).sort(),
        );
        await page.goBack();
        for (const key of ["ArrowRight", "ArrowRight", "Enter"]) await chartOf(page, "First-pass").press(key);
        await settled(page);
        assert.deepEqual(
            (await rows(page, "Runs")).map((row) => row.slice(0, 10)),
            Array(25).fill("2021-03-03"),
        );
    });

    onView("the runs are paged, and a serial leads to its history and certificate", "/runs", async (page) => {
        assert.match((await rows(page, "Runs"))[0], /750H3A1234568 .*<b>Ann<\/b> .* fail SIM luminance.white/);
        assert.equal(await page.locator("main img").count(), 0);
        await inspect(page, "runs");
        const seen = [];
        for (;;) {
            seen.push(
                ...(await page
                    .locator("tbody td:first-child a")
                    .evaluateAll((links) => links.map((link) => link.pathname.split("/").at(-1)))),
            );
            if (!(await page.getByRole("link", { name: "Next page" }).count())) break;
            await follow(page, "Next page");
        }
        assert.deepEqual(seen.sort(), [simulated, ...RECORDS].map(({ id }) => id).sort());

        const search = async (text, leadsTo) => {
            await page.getByRole("searchbox", { name: "Serial" }).fill(text);
            await page.keyboard.press("Enter");
            await page.waitForURL(leadsTo);
            await settled(page);
        };
        await search("P3", /serial=P3/);
        assert.deepEqual([...new Set(await texts(page.locator("tbody .mono")))], ["P350", "P340", "P330"]);
        await search(" U083 ", /units\/U083/);
        assert.deepEqual((await tiles(page)).slice(0, 3), [
            "Latest attempt pass 2021-03-05 10:48",
            "First attempt fail 2021-03-05 10:42",
            "Attempts 4 in 4 runs",
        ]);
        assert.equal((await rows(page, "Readings of each run"))[0], "contrast ≥ 900 fail 880 fail 880 fail 880 1200");
        await inspect(page, "unit");
        const [certificate] = await Promise.all([
            page.waitForEvent("popup"),
            page.getByRole("link", { name: "Certificate" }).click(),
        ]);
        await certificate.getByText("U083").first().waitFor();
    });

    onView("a run's page draws what was measured", `/units/${DEFECTIVE}`, async (page) => {
        await follow(page, /^20\d\d-/);
        const value = (name) => simulated.measurements.find((found) => found.name === name).value;
        const verdict = tidy(await page.locator(".verdict").innerText());
        for (const part of ["FAIL", simulated.reason, MARKUP, simulated.deviations[0]])
            assert.ok(verdict.includes(part), part);
        assert.equal(await page.locator("main img").count(), 0);
        assert.equal(await page.locator(".heading .simulated").innerText(), "SIMULATED");
        assert.match((await rows(page, "Judged measurements"))[0], /^luminance.white 2\d\d(\.\d)? cd\/m² ≥ 280 fail$/);

        // The grid is inset by a ninth, on a screen drawn 480 by 270.
        assert.equal(await page.locator(".spot").count(), 9);
        const spot = page.locator(".spot", { hasText: "top_right" });
        const [x, y] = (await spot.getAttribute("transform")).match(/[\d.]+/g).map(Math.round);
        assert.deepEqual([x, y], [427, 30]);
        assert.equal(await spot.locator(".strong").textContent(), value("luminance.white.top_right").toFixed(1));

        // The diagram has 400 to the unit, from y = 0.9 down. Red is 0.648, 0.332, within 0.03.
        const figures = (selector, names) =>
            page
                .locator(selector)
                .first()
                .evaluate((shape, names) => names.map((name) => Math.round(shape.getAttribute(name))), names);
        assert.deepEqual(await figures(".cie .tolerance", ["x", "y", "width", "height"]), [247, 215, 24, 24]);
        assert.deepEqual(await figures(".cie .dot", ["cx", "cy"]), [259, 227]);

        const [gray, typical] = await plotted(page, "Luminance at 17");
        assert.deepEqual(
            [gray[8], typical[8]],
            [
                { x: 511, y: value("gray.L511") },
                { x: 511, y: 21.6 },
            ],
        );
        const gap = simulated.power_sequence[1];
        assert.equal(
            (await rows(page, "Gaps of the power sequence"))[1],
            `Video → backlight ≥ 800 ${gap.at_least_ms.toFixed(1)} … ${Math.ceil(gap.at_most_ms)} pass`,
        );
        await page.getByText(/^All \d+ steps/).click();
        assert.equal((await rows(page, "All steps")).length, simulated.steps.length);
        await inspect(page, "run");
        await follow(page, "SIM-A-METER");
        assert.equal(await page.locator("h2").innerText(), "SIM-A-METER measured 1 unit");
    });

    onView("a run's page copes with odd and bare records", "/runs/reserved", async (page) => {
        assert.deepEqual(await texts(page.locator(".reservations li")), [
            "Waived vbl.current: no shunt fitted",
            "Marginal contrast",
            "Provisional limits contrast",
        ]);
        assert.deepEqual(await rows(page, "Notable steps"), [`white ${MARKUP} 1 90 ms ! error`, "white 2 90 ms pass"]);
        assert.deepEqual(await rows(page, "Gaps of the power sequence"), ["Video → backlight ≥ 800 799.0 … 805 fail"]);
        assert.match((await texts(page.locator(".insets li")))[0], /^White x 0.33 .* fail$/);
        await page.getByText("the positions are the current recipe’s").waitFor();
        await inspect(page, "run-reserved");

        await open(page, "/runs/U001-error");
        assert.match(
            tidy(await page.locator(".outcome").innerText()),
            /ERROR The station could not tell.* meter: no reply/,
        );
        assert.deepEqual(await rows(page, "Instruments used"), ["meter Meter M-st2 – 2021-03-03"]);
        await inspect(page, "run-error");
        await open(page, "/runs/U099-1");
        assert.deepEqual(await rows(page, "Instruments used"), ["meter Meter M-st2 – 2021-03-03 overdue"]);

        await open(page, "/runs/minimal");
        assert.deepEqual(await texts(page.locator("h2")), ["The module passed", "Measurements"]);
        await follow(page, "Unit’s history");
        assert.equal(await title(page), "Unit A/B ?#%");
    });

    onView(
        "the measurements are ordered by Cpk, and give NIST's published limits",
        `/measurements?${REAL}`,
        async (page) => {
            const { measurements } = await api(`/quality/measurements?${REAL}`);
            assert.ok(measurements[0].cpk < measurements[1].cpk);
            assert.deepEqual(
                await texts(page.locator("tbody td:nth-child(11)")),
                measurements.map(({ cpk }) => cpk.toFixed(2)),
            );
            await inspect(page, "measurements");
            await page.getByLabel("Name contains").fill("CONTR");
            assert.deepEqual(await texts(page.locator("tbody a")), ["contrast"]);
            assert.equal(query(page).find, "CONTR");

            // Within sigma is 1.8778 / 1.128 = 1.6647 and overall sigma 2.0344, about a mean of 50.81, from 45 to 57.
            await open(page, "/measurements/flow?purpose=audit");
            assert.deepEqual((await tiles(page)).slice(0, 4), [
                "Cpk 1.16 marginal",
                "Ppk 0.95 not capable",
                "Cp 1.20 Cpk if centred",
                "Pp 0.98 Ppk if centred",
            ]);
            assert.match(
                await chartOf(page, "Individuals").getAttribute("aria-label"),
                /centre 50.8, control limits 45.8 and 55.8$/,
            );
            assert.equal(
                (await plotted(page, "Histogram"))[0].reduce((sum, { y }) => sum + y, 0),
                10,
            );
            const position = await chartOf(page, "Individuals").evaluate((canvas) =>
                window.Chart.getChart(canvas).getDatasetMeta(0).data[3].getCenterPoint(),
            );
            await chartOf(page, "Individuals").click({ position });
            assert.equal(new URL(page.url()).pathname, "/quality/runs/flow-3");
        },
    );

    onView("a check is shown by its failure rate", "/runs?failed=visual.white&purpose=golden", async (page) => {
        await follow(page, "Chart this measurement");
        assert.equal((await tiles(page))[0], "Failure rate 25.0 % of 4 readings");
        assert.deepEqual(await rows(page, "Failures of each lot"), ["2020-01 4 1 25.0 %"]);
        assert.deepEqual(await rows(page, "Readings that failed"), ["2021-02-26 08:01 C1 2020-01"]);
        await inspect(page, "check");
    });

    // Pooled, EV² = 12 / 8, AV² = (12 - 1.5) / 6 and PV² = (400 - 1.5) / 4; the tolerance is 120.
    const gauge = async (page) => {
        assert.deepEqual(await tiles(page), [
            "GRR, of study variation 17.8 % conditional",
            "GRR, of tolerance 9.0 % acceptable",
            "Distinct categories 7 5 or more",
            "Parts × appraisers × trials 3 × 2 × 2 12 readings",
        ]);
        assert.equal((await rows(page, "Sources of variation"))[1], "Repeatability (EV) 1.22 cd/m² 12.1 %");
        assert.deepEqual(
            [...new Set((await plotted(page, "Every reading less")).flat().map(({ y }) => y))].sort(),
            [-2, 0, 2],
        );
        await inspect(page, "gauge");
        await choose(page, "Work order", "GRR-1");
        assert.equal(await page.locator(".notice h2").innerText(), "This study is not complete");
    };
    onView("gauge R&R gives the study's figures, or says what it lacks", "/gauge", gauge, [422]);

    onView(
        "a recall lists an instrument's units, whatever other filter is left over",
        "/recall?lot=2020-07&from=2021-03-03&to=2021-03-04",
        async (page) => {
            await inspect(page, "recall-choice");
            await follow(page, /^M-st1/);
            const serials = Array.from({ length: 25 }, (_, index) => `U0${26 + 2 * index}`);
            assert.equal(await page.locator("h2").innerText(), "M-st1 measured 25 units");
            assert.deepEqual(await texts(page.locator("tbody .mono")), serials);
            assert.deepEqual([...new Set((await downloaded(page)).match(/\bU\d{3}\b/g))], serials);
            assert.equal(await page.locator("main .simulated").count(), 0);
            await inspect(page, "recall");
        },
    );

    onView("a running run is followed to its end, and the audit log has who stopped it", "/audit", async (page) => {
        const post = (body) => ({
            method: "POST",
            headers: { "Content-Type": "application/json" },
            body: JSON.stringify(body),
        });
        // Nobody answers its first prompt, so it stays running.
        const { id } = await api("/runs", post({ label: "550H3A1234567", suffix: "ZMA3" }));
        await open(page, `/runs/${id}`);
        await page.locator(".verdict.running").waitFor();
        await inspect(page, "run-running");
        await api(`/runs/${id}/abort`, post({}));
        await page.locator(".verdict.aborted").waitFor();
        await follow(page, "Audit log");
        assert.deepEqual((await texts(page.locator("tbody td:nth-child(4)"))).slice(0, 2), ["run.abort", "run.start"]);
        await inspect(page, "audit");
        await follow(page, "run.abort");
        assert.deepEqual(await texts(page.locator("tbody .mono")), [id]);
    });

    const troubles = async (page) => {
        assert.match(tidy(await page.getByRole("alert").innerText()), /lot must be a year and month/i);
        await inspect(page, "refused");
        const held = await holdRequests(page, "**/quality/pareto*", { times: 1 });
        await page.getByRole("link", { name: "Start again without filters" }).click();
        const pareto = page.getByRole("region", { name: "Pareto of failures" });
        assert.equal(await pareto.getByRole("status").innerText(), "Loading…");
        await (await held()).fulfill({ status: 503, json: { detail: "the database is busy" } });
        await settled(page);
        assert.match(await pareto.getByRole("alert").innerText(), /the database is busy/i);
        assert.equal((await rows(page, "Yield of each station")).length, 3);
        await pareto.getByRole("button", { name: "Try again" }).click();
        await page.locator(".pareto").waitFor();
    };
    onView("a refused filter, a slow query and a failed one each say so", "?lot=soon", troubles, [422, 503]);
});

describe("with the demo's history and no bench", () => {
    before(async () => {
        await stop();
        for (const ending of ["", "-wal", "-shm"]) fs.rmSync(site.file(`runs.db${ending}`), { force: true });
        site.run("lcmstation", ["backfill", "-", "--db", "runs.db"], site.run("lcmsim", ["--history", "2"]));
        site.run(
            "lcmstation",
            ["user", "add", "vera", "--role", "viewer", "--db", "runs.db"],
            "correct horse battery\n",
        );
        ({ url } = await site.serve());
    });

    onView("a viewer is offered the simulated runs, and is shown the drifting lot", "", async (page) => {
        await page.locator("#name").fill("vera");
        await page.locator("#password").fill("correct horse battery");
        await page.keyboard.press("Enter");
        await page.getByRole("button", { name: "Log out" }).waitFor();
        await follow(page, "Include simulated runs");
        assert.equal(await page.locator(".heading .simulated").innerText(), "SIMULATED");
        assert.match(
            (await texts(page.locator(".findings li")))[0],
            /^drift Lot 2020-09 of FLM2 is drifting luminance.white fell/,
        );
        assert.deepEqual(await texts(page.locator("#tabs a")), [
            "Overview",
            "Runs",
            "Measurements",
            "Gauge R&R",
            "Recall",
        ]);
    });
});
