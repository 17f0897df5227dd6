#include "station/service/secret.h"

#include "common/text.h"

#include <sodium.h>

#define KEY_BYTES 32
/* Lets people, and scanners for leaked secrets, tell what it is. */
#define KEY_PREFIX "lcm_"
/* Keyboards differ in how they compose the same letter. */
#define PASSWORD_FORM G_NORMALIZE_NFKC

static void start_sodium(void)
{
    if (sodium_init() < 0)
        g_error("cannot start libsodium");
}

static char *argon2id(const char *password)
{
    char hash[crypto_pwhash_STRBYTES];
    start_sodium();
    int result = crypto_pwhash_str_alg(hash, password, strlen(password), crypto_pwhash_argon2id_OPSLIMIT_INTERACTIVE,
                                       crypto_pwhash_argon2id_MEMLIMIT_INTERACTIVE, crypto_pwhash_ALG_ARGON2ID13);
    return result == 0 ? g_strdup(hash) : NULL;
}

char *secret_hash_password(const char *password, GError **error)
{
    glong length = text_is_plain(password) ? g_utf8_strlen(password, -1) : 0;
    if (length < PASSWORD_LEAST_CHARACTERS || length > PASSWORD_MOST_CHARACTERS)
        return fail_null(error, ERROR_INPUT, "a password must be plain text of %d to %d characters",
                         PASSWORD_LEAST_CHARACTERS, PASSWORD_MOST_CHARACTERS);
    g_autofree char *normal = g_utf8_normalize(password, -1, PASSWORD_FORM);
    char *hash = argon2id(normal);
    return hash ? hash : fail_null(error, ERROR_STORAGE, "there is not enough memory to hash the password");
}

bool secret_matches_password(const char *hash, const char *password)
{
    g_autofree char *normal = g_utf8_normalize(password, -1, PASSWORD_FORM);
    if (!normal)
        return false;
    if (!hash) {
        g_free(argon2id(normal));
        return false;
    }
    start_sodium();
    return crypto_pwhash_str_verify(hash, normal, strlen(normal)) == 0;
}

char *secret_new_key(void)
{
    unsigned char bytes[KEY_BYTES];
    char hex[2 * KEY_BYTES + 1];
    start_sodium();
    randombytes_buf(bytes, sizeof bytes);
    return g_strconcat(KEY_PREFIX, sodium_bin2hex(hex, sizeof hex, bytes, sizeof bytes), NULL);
}

char *secret_hash_key(const char *key)
{
    return g_compute_checksum_for_string(G_CHECKSUM_SHA256, key, -1);
}
