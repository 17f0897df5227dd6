// Fetches and caches answers that the page can do without, and redraws the page when one arrives.
import { changed } from "./state.js";

const MOST_KEPT = 64;

/** @type {Map<string, unknown>} */
const answers = new Map();

/**
 * Asks once for each key.
 * @template T
 * @param {string} key
 * @param {() => Promise<T>} ask
 * @returns {T | undefined} undefined until the answer is there
 */
export function lookUp(key, ask) {
    if (!answers.has(key)) {
        answers.set(key, undefined);
        if (answers.size > MOST_KEPT) answers.delete(answers.keys().next().value ?? "");
        ask().then((answer) => answers.set(key, answer)).then(changed, () => {});
    }
    return /** @type {T | undefined} */ (answers.get(key));
}

/** Empties the cache, since some requests will have failed while the connection was lost. */
export function forgetLookups() {
    answers.clear();
}
