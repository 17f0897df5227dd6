// Calls the station's public REST API. The pages get all their data through it.

/** An error that the API answered with. Status 0 means that the station did not answer at all. */
export class ApiError extends Error {
    /**
     * @param {number} status
     * @param {{detail?: string, code?: string}} problem
     */
    constructor(status, problem) {
        super(problem.detail ?? `the station answered with status ${status}`);
        this.status = status;
        this.code = problem.code;
    }
}

/** @param {unknown} error */
export function messageOf(error) {
    return error instanceof Error ? error.message : String(error);
}

/** @typedef {Record<string, string | number | boolean | null | undefined>} Query */

/**
 * @param {string} path under /api/v1
 * @param {Query} [query] empty members are left out
 * @returns {string}
 */
export function apiUrl(path, query = {}) {
    const given = Object.entries(query).filter(([, value]) => (value ?? "") !== "");
    const search = new URLSearchParams(given.map(([name, value]) => [name, String(value)])).toString();
    return `/api/v1${path}${search && `?${search}`}`;
}

/**
 * @param {string} url
 * @param {RequestInit} request
 * @returns {Promise<any>}
 */
async function call(url, request) {
    const response = await fetch(url, request).catch((error) => {
        throw request.signal?.aborted ? error : new ApiError(0, { detail: "the station does not answer" });
    });
    if (response.ok) return response.status === 204 ? null : response.json();
    if (response.status === 401 && location.pathname !== "/login")
        location.assign(`/login?${new URLSearchParams({ next: location.pathname + location.search })}`);
    throw new ApiError(response.status, await response.json().catch(() => ({})));
}

/**
 * @param {string} path
 * @param {Query} [query]
 * @param {AbortSignal} [signal]
 * @returns {Promise<any>}
 */
export function get(path, query, signal) {
    return call(apiUrl(path, query), { signal });
}

/**
 * @param {string} path
 * @param {object} [body]
 * @returns {Promise<any>}
 */
export function post(path, body = {}) {
    const headers = { "Content-Type": "application/json" };
    return call(apiUrl(path), { method: "POST", headers, body: JSON.stringify(body) });
}

/**
 * @param {string} path
 * @param {Blob} file
 * @param {AbortSignal} signal
 * @returns {Promise<any>}
 */
export function upload(path, file, signal) {
    return call(apiUrl(path), { method: "POST", body: file, signal });
}

/**
 * @param {string} path
 * @returns {Promise<any>}
 */
export function remove(path) {
    return call(apiUrl(path), { method: "DELETE" });
}
