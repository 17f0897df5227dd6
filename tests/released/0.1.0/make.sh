#!/usr/bin/env bash
# make.sh SOURCE BUILD: makes data.tar.xz and interface.txt beside this script, with the programs of release 0.1.0.
# SOURCE is a checkout of that release, and BUILD its build folder. It takes about a minute, and needs the tests'
# packages, jq, curl and sqlite3. Every connection is to loopback.
set -euo pipefail
source=$(realpath "$1") build=$(realpath "$2") here=$(dirname "$(realpath "$0")")
[[ $("$build/lcmstation" --version) == "lcmstation 0.1.0" ]]

# Recorded traffic names the files that a run read, so the programs and their data are used from a neutral folder.
top=/tmp/lcmstation-0.1.0
mkdir "$top"
stop_jobs() { jobs -p | xargs -r kill 2>/dev/null || true; }
trap 'stop_jobs; wait; rm -rf "$top"' EXIT
mkdir -p "$top"/{bin,work,data/{printed,lists,changed,benches,folder}}
cp -rL "$build"/{lcmstation,lcmsim,share} "$top/bin"
export PATH=$top/bin:$PATH TZ=UTC LCMSTATION_LOCK_DIR=.
data=$top/data
PASS=0 FAIL=1 BAD_INPUT=2 ERROR=3 ABORTED=4
ZMA3=550H3A1234567

# ---- Making runs

await() {
    for _ in {1..1200}; do
        "$@" 2>/dev/null && return
        sleep 0.05
    done
    echo "$PWD: gave up waiting for $*" >&2
    return 1
}

# bench NAME [FLAG...]: starts a simulator in a new folder, which becomes the current one. Call it in a subshell.
bench() {
    name=$1
    shift
    mkdir -p "$top/work/$name/recipes"
    cd "$top/work/$name"
    trap stop_jobs EXIT
    lcmsim --bench bench.yaml --speed 1000 "$@" >ready.json &
    await test -s ready.json
    [[ $db != traffic.db ]] || echo 'traffic: {passes: true}' >>bench.yaml
    cp bench.yaml "$data/benches/$name.yaml"
}

control() {
    exec 3<>"/dev/tcp/127.0.0.1/$(jq .control ready.json)"
    echo "$1" >&3
    read -r answer <&3
    [[ $answer == ok ]]
}

# Prints a ZMA3 recipe with these further lines.
recipe() { printf '%s\n' 'format: 1' 'suffix: ZMA3' 'extends: ZMA3' "$@"; }
# Prints one whose plan "test" has these steps.
plan() { recipe 'plans:' '  test:' "${@/#/    - }"; }
use_plan() { plan "$@" >recipes/ZMA3.yaml; }

# start RUN [FLAG...]: starts a run, and sets $station. Its record goes to RUN.json.
start() {
    run=$1
    shift
    lcmstation run --json --bench bench.yaml --db "$data/$db" --recipes recipes --label "${label:-$ZMA3}" "$@" \
        >"$run.json" 2>"$run.log" <"${typed:-/dev/null}" &
    station=$!
}

# finish EXIT-CODE
finish() {
    local status=0
    wait "$station" || status=$?
    ((status == $1)) || { echo "$run: exit code $status, not $1" && tail "$run.log" && false; } >&2
    [[ $db != traffic.db || ! -s $run.json ]] || echo "$run $name $(jq -r .id "$run.json")" >>"$top/work/recordings"
}

# test_module RUN EXIT-CODE [FLAG...]
test_module() {
    start "$1" "${@:3}"
    finish "$2"
}

# mes RULES: starts the tests' MES, and sets $mes to its URL.
mes() {
    echo "$1" >mes.rules
    cp "$source/tests/browser/mes.js" mes.mjs
    node mes.mjs mes 0 >mes.port &
    await test -s mes.port
    mes=http://127.0.0.1:$(<mes.port)
}

# serve DATABASE [FLAG...]: starts the service, and sets $service and $api.
serve() {
    rm -f "$top/work/url"
    lcmstation serve --listen 127.0.0.1:0 --db "$@" >"$top/work/url" &
    service=$!
    await test -s "$top/work/url"
    api=$(head -n 1 "$top/work/url")/api/v1
}
call() { curl -sS --fail-with-body --noproxy '*' -H "Authorization: Bearer $(<"$data/token")" "$api$1" "${@:2}"; }
stop_service() { kill "$service" && wait "$service"; }

has_soaked() {
    [[ -s $data/$db && $(sqlite3 -readonly "$data/$db" 'SELECT max(done_s) > 3600 FROM checkpoints') == 1 ]]
}
has_passed() { [[ $(call "/runs/$1" | jq -r .verdict) == pass ]]; }
make_overdue() { sed -i 's/meter: {profile: admesy,/& calibration_due: 2020-01-31,/' bench.yaml; }
drop_operator() { sed -i '/^      operator: /d' bench.yaml; }

ON='{step: power, state: on}'
WHITE='{step: light, name: white, pattern: white, luminance: luminance.white}'
RED='{step: light, name: red, pattern: red, color: color.red}'
BLUE='{step: light, name: blue, pattern: blue, color: color.blue}'
LEFT='{step: light, name: left, pattern: white, point: left, luminance: luminance.left}'
RAMP='{step: gray, name: ramp, levels: [0, 255, 511, 1023]}'
DIM='{step: rail, rail: vbl, volts: 23 V}'
CURRENT='{step: supply, name: current, rail: vbl, pattern: white, current: vbl.current}'
PAUSE='{step: wait, name: pause, for: 100 s}'
STAY='{step: wait, name: stay, for: 200000 s}'
RECOVER='{step: recover, name: before, for: 10 min}'
WEIGH='{step: prompt, name: mass, kind: number, unit: kg, text: Weigh it., max: 20 kg}'
STEPS=("$ON" "$WHITE" "$RED" "$CURRENT" "$LEFT" "$PAUSE" "$RAMP" "$DIM" "$BLUE")
GOLDEN='{550H3A0000001: {suffix: ZMA3, readings: {luminance.white: {value: 700 cd/m2, tolerance: 15 %}}}}'
MATRIX=(CCMX 'COLOR_REP "XYZ"' 'NUMBER_OF_FIELDS 3' BEGIN_DATA_FORMAT 'XYZ_X XYZ_Y XYZ_Z' END_DATA_FORMAT
    'NUMBER_OF_SETS 3' BEGIN_DATA '1.02 0.01 0' '0 1.03 0' '0 0.01 1.01' END_DATA)

# ---- runs.db, with archive.db: a station's records

record_station() {
    db=runs.db
    bench station --defect dim-backlight@550H3A0000002 --defect mura@550H3A0000003
    label=550H3A0000010 test_module old-pass $PASS
    label=550H3A0000003 test_module old-fail $FAIL
    sleep 1.1
    lcmstation archive --db "$data/runs.db" --before "$(date +%FT%TZ)" --to "$data/archive.db" >/dev/null

    # The first record is delivered, the second is parked, and the others wait.
    mes '[{"times": 1}, {"times": 1, "status": 422, "body": "no such order"}, {"status": 503}]'
    echo "uplink: {destinations: {mes: {url: '$mes', simulated: true}}}" >>bench.yaml
    label=750H3A1234567 test_module pass $PASS --operator 김민준 --work-order WO-1041
    label=550H3A0000002 test_module fail $FAIL --operator kim --work-order WO-1042
    label=550H3A0000002 test_module retest $FAIL --operator kim --work-order WO-1042
    use_plan "$ON" '{step: response, role: waveform, levels: [0, 1023], figures: [gtg], rate: 1600 Hz, hold: 133 ms}'
    test_module waveforms $PASS --plan test
    use_plan "$ON" "$WHITE" "$STAY"
    start aborted --plan test
    await grep -q white aborted.log
    kill -INT "$station"
    finish $ABORTED
    control 'interlock open'
    test_module error $ERROR
    control 'interlock closed'

    sed -i "s|^    roles:|    golden: $GOLDEN\n&|" bench.yaml
    make_overdue
    label=550H3A0000001 test_module golden $PASS --override-calibration 'due at the lab' --engineer kim
    echo 'correct horse battery' | lcmstation user add kim --role engineer --db "$data/runs.db" >/dev/null
    lcmstation token add reports --role engineer --db "$data/runs.db" --json | jq -j .token >"$data/token"
    serve "$data/runs.db" --bench bench.yaml --bench-answers
    call /calibration/overrides -d '{"reason": "the spare meter is away"}' >/dev/null
    id=$(call /runs -d '{"label": "550H3A0000004"}' | jq -r .id)
    await has_passed "$id"
    stop_service

    lcmstation import - --db "$data/runs.db" >/dev/null <<<'{"format": 1, "id": "r-1", "station": "st3",
        "unit": {"serial": "OLD-1", "suffix": "FLM2"}, "verdict": "pass",
        "started_at": "2020-03-02T08:15:00Z", "finished_at": "2020-03-02T08:16:10Z",
        "measurements": [{"name": "luminance.white", "value": 351.2, "unit": "cd/m2", "min": 280}]}'
}

# ---- unfinished.db: a run in a chamber whose station was killed

# Starts the plan "test" with a soak of this length, slowed to last many seconds, and kills the station in it.
kill_during_soak() {
    use_plan "$RECOVER" "$ON" "$WHITE" '{step: soak, test: hot_operation}' "${RECOVER/before/after}" "$ON" "$RED"
    echo "environment_tests: {hot_operation: {duration: $1}}" >>recipes/ZMA3.yaml
    echo 'chamber: {log_every: 1 h}' >>recipes/ZMA3.yaml
    sed -i 's/^speed: .*/speed: 5000/' bench.yaml
    start killed --plan test
    await has_soaked
    kill -KILL "$station"
    finish 137 2>/dev/null
    sed -i 's/^speed: .*/speed: 1000000/' bench.yaml
}

record_unfinished() {
    db=unfinished.db
    bench unfinished --panel ZMA3 --speed 1000000
    kill_during_soak '50 h'
    cp -r recipes "$data/unfinished-recipes"
}

# ---- traffic.db: a recording of each thing that can happen to a run

record_line() {
    bench line --defect dim-backlight@550H3A0000002 --defect dead-pixel@550H3A0000002 \
        --defect vbl-short@550H3A0000003 --defect no-picture@550H3A0000004
    test_module line-pass $PASS
    label=550H3A0000002 test_module line-fail $FAIL
    label=550H3A0000004 test_module dark-screen $FAIL
    label=750H3A1234567 test_module line-flm2 $PASS
    label=550H3A0000003 test_module short-circuit $FAIL
}

record_steps() {
    bench steps --panel ZMA3
    use_plan "${STEPS[@]}"
    test_module steps $PASS --plan test
}

record_failing_steps() {
    bench failing-steps --panel ZMA3 --set luminance.white=400
    use_plan "${STEPS[@]}"
    test_module failing-steps $FAIL --plan test
}

record_other_steps() {
    bench other-steps --panel ZMA3 --set luminance.white=400
    sed -i 's|^    roles:|    waivers: {"ambient.*": the room has its own logger}\n&|; /^      ambient: /d' bench.yaml
    sed -i 's/, agp: 7//; s/straps: {/&agp: low, /' bench.yaml
    use_plan '{step: ambient}' '{step: command, role: vlcd, command: "*CLS"}' \
        '{step: query, role: vlcd, command: "MEAS:VOLT? (@1)", name: rail.idle, unit: V, max: 1}' \
        '{step: read_register, role: io, table: discrete, address: 0, name: closed, min: 1}' \
        '{step: write_register, role: io, table: coil, address: 7, value: 0}' \
        "$ON" '{step: pattern, pattern: green}' "${WHITE%\}}, retry: 1}" \
        "${RED%\}}, when: luminance.white > 5000 cd/m2}" "${BLUE%\}}, setup: [$DIM], cleanup: [$PAUSE]}" \
        "${STAY%\}}, timeout: 300 ms, on_error: continue}" '{step: power, state: off}' "$ON" "$LEFT"
    test_module other-steps $FAIL --plan test
}

# record_instruments NAME EXIT-CODE FLAG...
record_instruments() {
    bench "$1" --panel ZMA3 "${@:3}"
    use_plan "$ON" "{step: group, retry: 1, steps: [$WHITE, $PAUSE, $CURRENT, $RED]}"
    test_module "$1" "$2" --plan test
}

# record_stop NAME EXIT-CODE COMMAND...: the command is run while the module is lit.
record_stop() {
    bench "$1" --panel ZMA3
    use_plan "$ON" "$WHITE" "$STAY" "$RED"
    start "$1" --plan test
    await grep -q white "$1.log"
    sleep 0.3
    "${@:3}"
    finish "$2"
}
interrupt() { kill -INT "$station"; }

record_prompts() {
    bench prompts --panel ZMA3
    drop_operator
    use_plan "$WEIGH" '{step: prompt, name: film, kind: yes_no, text: Is the film off}' \
        '{step: prompt, name: bezel, kind: choice, choices: [sound, dented], accept: [sound], text: How is the bezel}'
    printf '%s\n' 17.25 yes dented >typed
    typed=typed test_module prompts $FAIL --plan test
}

record_route_checks() {
    bench route --panel ZMA3
    mes '[{"times": 1, "body": {"allowed": true}},
          {"times": 1, "body": {"allowed": false, "reason": "not aged yet"}}, {"status": 500}]'
    echo "uplink: {route_check: {url: '$mes', no_answer: test, timeout: 60 s}}" >>bench.yaml
    use_plan "$ON" "$WHITE"
    test_module route-allowed $PASS --plan test --purpose production
    test_module route-refused $ABORTED --plan test --purpose production
    test_module route-unanswered $PASS --plan test --purpose production
}

record_calibration() {
    bench calibration --panel ZMA3
    printf '%s\n' "${MATRIX[@]}" | tee "$data/benches/zma3.ccmx" >zma3.ccmx
    sed -i "s|^    roles:|    corrections: {ZMA3: zma3.ccmx}\n    golden: $GOLDEN\n&|" bench.yaml
    use_plan "$ON" "$WHITE" "$RED" "$RAMP"
    label=550H3A0000001 test_module golden $PASS
    test_module corrected $PASS --plan test --purpose production
    control 'drift 40'
    label=550H3A0000001 test_module golden-drifted $ERROR
    make_overdue
    test_module overdue $PASS --plan test --override-calibration 'the spare meter is away' --engineer kim
}

record_shared_meter() {
    bench shared --panel ZMA3 --fixtures 2 --share meter --share vlcd
    label=550H3A0000005 start shared-a --fixture A
    local first=$station
    label=550H3A0000006 test_module shared-b $PASS --fixture B
    station=$first run=shared-a finish $PASS
}

record_manual_probe() {
    bench manual --panel ZMA3 --use probe=manual --use goniometer=manual
    use_plan "$ON" "$WHITE" "$LEFT" '{step: viewing, direction: right, angles: [0, 60, 89], contrast: 10}'
    test_module manual-probe $PASS --plan test
}

# record_full SUFFIX LABEL FLAG...
record_full() {
    bench "full-$1" --panel "$1" "${@:3}"
    label=$2 test_module "full-$1" $PASS --plan full
}

record_chamber() {
    label=550H3A0000008
    bench chamber --panel ZMA3 --speed 1000000
    kill_during_soak '20 h'
    test_module chamber-resumed $PASS --plan test
    recipe 'environment_tests: {cold_storage: {duration: 2 h}}' >recipes/ZMA3.yaml
    test_module chamber $PASS --plan cold_storage
}

# Runs each line of standard input in a subshell, side by side.
together() {
    local started=() line
    while read -r line; do
        (eval "$line") </dev/null &
        started+=($!)
    done
    for line in "${started[@]}"; do wait "$line"; done
}

db=traffic.db
together <<'END'
record_station
record_line
record_full SEF1 840H3A1234567
record_full ZMA3 550H3A0000007 --use vbl=keysight-n7900
record_calibration
record_route_checks
record_chamber
END
together <<'END'
record_unfinished
record_steps
record_failing_steps
record_other_steps
record_prompts
record_shared_meter
record_manual_probe
record_stop abort $ABORTED interrupt
record_stop interlock $ERROR control 'interlock open'
record_stop supply-restart $ERROR control 'reboot vbl'
END
together <<'END'
record_instruments retry $PASS --fault meter:garbage@8
record_instruments dead-meter $ERROR --fault meter:dead@8
record_instruments konica $PASS --use meter=konica-ca410 --use video=astro-vg870 --use vlcd=riden-rd60
record_instruments rohde $PASS --use vlcd=rs-hmp --use meter=cr-100 --use io=adam-6050 --lead-resistance 0.012
record_instruments tdk $PASS --use vlcd=tdk-genesys --use vbl=ea-ps9000 --use video=generic-modbus-video
record_instruments quantum $PASS --use video=quantum-data --use meter=generic-modbus-meter --use vlcd=rs-ngp
END

# ---- What the release prints. The tests repeat each line of lists/*, in a copy of the data.

cd "$data"
for file in *.db; do sqlite3 "$file" 'PRAGMA wal_checkpoint(TRUNCATE)' >/dev/null; done
cp -r "$data" "$top/work/copy"
cd "$top/work/copy"

# note LIST FILE EXIT-CODE ARGUMENTS
note() { printf '%s\t%s\t%s\n' "$2" "$3" "$4" >>"$data/lists/$1"; }

# printed LIST FILE ARGUMENT...: keeps the output of lcmstation, after the command in $filter if that is set.
printed() {
    local status=0
    [[ ! -e $data/printed/$2 ]]
    lcmstation "${@:3}" >output 2>errors || status=$?
    ((status != BAD_INPUT)) || { cat errors >&2 && false; }
    "${filter:-cat}" <output >"$data/printed/$2"
    note "$1" "$2" "$status" "${*:3}"
}

# A changed recipe extends an installed one, so its hash is not the release's to fix. jq would turn 55.0 into 55.
without_hashes() { sed -E 's/,"(replayed|sha256)":"[0-9a-f]{64}"//g'; }
requests_and_replies() { grep -E '^ +[0-9.]+ .* [<>] ' || true; }

head=$(lcmstation verify --db runs.db | grep -oE '[0-9a-f]{64}')
printed records verify.txt verify --db runs.db --head "$head"
printed records export.jsonl export --db runs.db
printed records export.csv export --db runs.db --format csv
printed records export-comma.csv export --db runs.db --format csv --decimal comma --verdict fail
printed records export.xml export --db runs.db --format junit
printed records openhtf.jsonl export --db runs.db --format openhtf
printed records retested.json trace 550H3A0000002 --db runs.db --json
printed records trace.json trace $ZMA3 --db runs.db --json
printed records users.json user list --db runs.db --json
printed records tokens.json token list --db runs.db --json
printed records golden.txt golden 550H3A0000001 --db runs.db
printed records label.json label 750H3A1234567 --json
printed records verify-traffic.txt verify --db traffic.db
printed records unfinished.json trace $ZMA3 --db unfinished.db --json
printed archive verify-both.txt verify --db runs.db --archive archive.db
printed archive verify-archive.txt verify --db archive.db
printed archive archive.jsonl export --db archive.db
printed archive archived-unit.json trace 550H3A0000003 --db archive.db --json
printed archive archived-replay.json replay 550H3A0000003 --db archive.db --json

sqlite3 runs.db 'SELECT id FROM runs WHERE number IN (SELECT run FROM outbox) ORDER BY number' |
    paste -sd ' ' >"$data/printed/undelivered.txt"

id_of() { awk -v run="$1" '$1 == run {print $3}' "$top/work/recordings"; }

# changed RUN CHANGE: replays under the recipe on standard input. The folder holds the release's own line plan, which
# the installed one may leave behind.
changed() {
    local folder=changed/$1-$2
    mkdir -p "$folder"
    cat >"$folder/ZMA3.yaml"
    cp "$source/recipes/line-plan.yaml" "$folder"
    cp -r "$folder" "$data/changed"
    filter=without_hashes printed "${list:-changed-plans}" "$1-$2.json" \
        replay "$(id_of "$1")" --db traffic.db --json --recipes "$folder"
}

while read -r run name id; do
    printed replays "replay-$run.json" replay "$id" --db traffic.db --json
    jq -e '.same and .complete' "$data/printed/replay-$run.json" >/dev/null
    filter=requests_and_replies printed transcripts "traffic-$run.txt" traffic "$id" --db traffic.db
    # A white that fails needs the bench confirmed sound, which a passing run did not do at that point.
    [[ $run == @(full-*|chamber*|line-flm2|prompts|other-steps|dark-screen|route-un*|rohde|tdk|quantum) ]] && continue
    {
        cat "$top/work/$name/recipes/ZMA3.yaml" 2>/dev/null || recipe
        echo 'limits: {luminance.white: {min: 2000 cd/m2}}'
    } | list=changed-limits changed "$run" tighter
done < <(sort "$top/work/recordings")

recipe 'limits: {luminance.white: {min: 90 cd/m2}, vbl.current: {max: 0.1 A}}' |
    list=changed-limits changed line-fail looser
recipe 'limits: {luminance.white: {guard_band: 40 %, guard_rejects: yes}}' |
    list=changed-limits changed line-pass guard-band
recipe 'values: {gray_levels: [0, 511, 1023]}' | changed line-pass fewer-levels
recipe 'values: {uniformity_points: [centre, left, right], contrast_points: [centre]}' | changed line-pass fewer-points
recipe "values: {while_lit: [${LEFT/white/blue}]}" | changed line-fail added
recipe 'values: {inspection: []}' | changed shared-b no-inspection
recipe 'conditions: {stable: {drift: 0.001 %}}' | changed line-pass steadier
for run in steps failing-steps; do
    plan "$ON" "$RED" "$WHITE" "$CURRENT" "$LEFT" "$PAUSE" "$RAMP" "$DIM" "$BLUE" | changed $run moved
    plan "$ON" "$RED" "$DIM" "$BLUE" | changed $run removed
    plan "$ON" "$WHITE" "${RED//red/green}" "${STEPS[@]:2}" | changed $run added
done
plan "${STEPS[@]/pattern: red/pattern: green}" | changed steps other-pattern
plan "${STEPS[@]/point: left/point: right}" | changed steps other-point
plan "${STEPS[@]/255, /}" | changed steps other-levels
plan "${STEPS[@]/100 s/1 h}" | changed steps longer-wait
plan "${STEPS[@]/100 s/10 s}" | changed steps shorter-wait
plan "${STEPS[@]/23 V/25 V}" | changed steps other-voltage
plan "${STEPS[@]:0:7}" "$BLUE" | changed steps no-rail-step
plan "$ON" "${WHITE%\}}, retry: 1}" "${STEPS[@]:2}" | changed failing-steps retried
plan "$ON" "${WHITE%\}}, on_fail: stop}" "${STEPS[@]:2}" | changed failing-steps stopped
plan "$ON" "$WHITE" "$PAUSE" "$CURRENT" "$RED" | changed retry no-retry
plan "$ON" "$WHITE" | changed interlock before-the-hazard
plan "$ON" "$STAY" "$RED" | changed abort removed
plan "$ON" "$LEFT" | changed manual-probe removed
plan "${WEIGH/20 kg/10 kg}" | changed prompts tighter
plan "${WEIGH/it./the box.}" | changed prompts other-question

# ---- The REST API's answers, and the plant's database

# answered LIST NAME PATH
answered() {
    call "$3" >"$data/printed/$1-$2.json"
    note "$1" "$1-$2.json" 200 "/api/v1$3"
}

answer_queries() {
    local all='simulated=true&from=2020-01-01' id
    id=$(jq -r .id "$top/work/station/waveforms.json")
    answered "$1" runs "/runs?$all"
    answered "$1" failed "/runs?$all&failed=luminance.white"
    answered "$1" run "/runs/$id"
    answered "$1" recipe "/runs/$id/recipe"
    answered "$1" waveform "/runs/$id/waveform?name=$(jq -r '.waveforms[0].name' "$top/work/station/waveforms.json")"
    answered "$1" unit /units/550H3A0000002
    answered "$1" yield "/quality/yield?$all&by=suffix"
    answered "$1" pareto "/quality/pareto?$all"
    answered "$1" capability "/quality/capability?$all&suffix=ZMA3&measurement=luminance.white&attempts=all"
    answered "$1" control "/quality/control?$all&suffix=ZMA3&measurement=luminance.white&attempts=all"
    answered "$1" recall "/quality/recall?$all&instrument=SIM-A-METER"
    answered "$1" filters "/quality/filters?$all"
    answered "$1" audit /audit
}

serve runs.db
answer_queries station-api
call /openapi.json >openapi.json
stop_service
python3 "$here/../interface.py" lcmstation lcmsim "$source/schemas" openapi.json >"$here/interface.txt"

cluster=$(mktemp -d)
port=$(python3 -c 'import socket; s = socket.socket(); s.bind(("127.0.0.1", 0)); print(s.getsockname()[1])')
"$source/tests/support/postgres.sh" "$top/work" "$cluster" "$port" -c fsync=off >plant.url 2>plant.log &
postgres=$!
await grep -q 'ready to accept' plant.log
plant=$(<plant.url)
echo 'correct horse battery' | lcmstation user add kim --role engineer --db "$plant" >/dev/null
lcmstation push --db runs.db --to "$plant" >/dev/null
mv "$data/token" "$data/station.token"
lcmstation token add reports --role engineer --db "$plant" --json | jq -j .token >"$data/token"
serve "$plant"
answer_queries plant-api
stop_service
mv "$data/token" "$data/plant.token"
lcmstation export --db "$plant" >"$data/printed/plant.jsonl"
pg_dump --no-owner "$plant" | grep -vE '^\\(un)?restrict|^-- Dumped' >"$data/plant.sql"
# Each view's query names the columns of this release, and comes before the rows that it gave.
for view in runs attempts units readings steps instruments; do
    columns=$(psql -X --csv "$plant" -c "SELECT * FROM plant.$view LIMIT 0" | sed -E 's/[a-z_]+/"&"/g')
    query="COPY (SELECT * FROM (SELECT $columns FROM plant.$view) v ORDER BY v::text) TO STDOUT"
    PGTZ=UTC psql -X "$plant" -c "$query" >"$data/printed/view-$view.txt"
    note plant-views "view-$view.txt" 0 "$query"
done
kill "$postgres" && wait "$postgres"
rm -rf "$cluster"

# ---- People's files, and the statements that depend on this release's tables

cd "$data"
cp "$source"/recipes/*.yaml "$source"/instruments/profiles/*.yaml folder
cp -r "$source/examples/recipes" example-recipes
cp "$source/examples/bench.yaml" benches/example.yaml
cp "$here/every-key.yaml" benches
rm benches/{station,unfinished,steps,failing-steps,other-steps,prompts,route,abort,interlock,supply-restart}.yaml
rm benches/{calibration,chamber,dead-meter,full-SEF1}.yaml
lcmstation check benches/* >/dev/null
cp -r "$top/work/other-steps/recipes" own-plan

cat >tamper.sql <<'END'
DROP TRIGGER measurements_update;
UPDATE measurements SET value = value + 1 WHERE run = (SELECT max(number) FROM runs WHERE verdict = 'fail');
END
cat >killed-just-now.sql <<'END'
UPDATE runs SET started_ms = started_ms + unixepoch() * 1000 - (SELECT heard_ms FROM checkpoints) - 1000;
UPDATE checkpoints SET heard_ms = unixepoch() * 1000 - 1000;
END

rm -f ./*.db-{wal,shm} ./*.uplink-*
tar --sort=name --owner=0 --group=0 --numeric-owner --mtime=@0 -cf - . | xz -9e --lzma2=dict=32MiB >"$here/data.tar.xz"
