/* Checks which site a request comes from, and who sends it. */
#pragma once

#include "station/http/server/exchange.h"

#define SESSION_COOKIE "lcmstation"

/* Refuses a request that another site's page made a browser send. The Origin and Sec-Fetch headers show a cross-site
 * request. The Host header shows DNS rebinding, which brings no cookie and so matters only without accounts. */
bool gate_check_site(const Api *api, const Exchange *exchange, const char *method, GError **error);

/* Identifies the caller by the bearer token if there is one, and otherwise by the cookie. */
Caller gate_identify(const Api *api, const Exchange *exchange);
/* Returns the session cookie, or NULL. */
const char *gate_cookie(const Exchange *exchange);

/* Sends a browser to the login page, and anybody else a 401. */
enum MHD_Result gate_ask_for_login(Exchange *exchange, const char *method, const char *path);
