/* Makes and checks passwords, tokens and their hashes. The caller frees each text that is returned. */
#pragma once

#include "common/error.h"

#define PASSWORD_LEAST_CHARACTERS 8
#define PASSWORD_MOST_CHARACTERS 256

/* Hashes with Argon2id, in 64 MiB and about 0.1 s. Fails for a password that is too short or too long. */
char *secret_hash_password(const char *password, GError **error);
/* With a NULL `hash` it takes as long to return false, so that the time does not reveal which users exist. */
bool secret_matches_password(const char *hash, const char *password);

/* Returns 256 random bits as text, for a token or a session's cookie. */
char *secret_new_key(void);
/* A key cannot be guessed, so a fast hash keeps it safe. */
char *secret_hash_key(const char *key);
