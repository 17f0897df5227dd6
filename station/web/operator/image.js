// Takes a photograph of the label, chosen, dropped or pasted, in place of a scan.
import { upload } from "../common/api.js";
import { byId } from "../common/dom.js";
import { scan } from "./actions.js";
import { mayOperate, say, sayRefused, selectedFixture, withdrawVerdict } from "./state.js";

// The station refuses a larger one before it has been sent, which a browser reports as a lost connection.
const LARGEST_MIB = 16;

const button = /** @type {HTMLButtonElement} */ (byId("choose-image"));
/** @type {AbortController | undefined} */
let reading;

/** Cancels the reading of an image, so that a stop also prevents the run that the image would start. */
export function dropImage() {
    reading?.abort(new Error("Stopped. The image started nothing."));
}

/** @param {File | undefined} file */
async function readImage(file) {
    const before = selectedFixture();
    if (!file || !before || !mayOperate() || reading) return;
    const { signal } = (reading = new AbortController());
    button.disabled = true;
    withdrawVerdict(before.name);
    say("Reading the image…");
    try {
        if (file.size > LARGEST_MIB * 1024 * 1024) throw new Error(`An image may have ${LARGEST_MIB} MiB.`);
        const { label } = await upload("/label-images", file, signal);
        const now = selectedFixture();
        // It took seconds, in which the operator may have gone on to another module.
        if (now?.name !== before.name || now.last_run?.id !== before.last_run?.id)
            return sayRefused("The fixture changed while the image was read, so it started nothing.");
        scan(label);
    } catch (error) {
        sayRefused(error);
        withdrawVerdict(before.name, error instanceof Error ? error.message : "");
    } finally {
        reading = undefined;
        button.disabled = false;
    }
}

export function watchImages() {
    const input = /** @type {HTMLInputElement} */ (byId("image"));
    button.hidden = !mayOperate();
    button.addEventListener("click", () => input.click());
    input.addEventListener("change", () => {
        readImage(input.files?.[0]);
        input.value = "";
    });
    addEventListener("paste", (event) => readImage(event.clipboardData?.files[0]));
    addEventListener("dragover", (event) => event.preventDefault());
    addEventListener("drop", (event) => {
        event.preventDefault();
        readImage(event.dataTransfer?.files[0]);
    });
}
