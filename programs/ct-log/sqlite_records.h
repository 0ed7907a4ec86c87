/* A CT log's storage in one SQLite table. */
#ifndef SQLITE_RECORDS_H
#define SQLITE_RECORDS_H

#include <certshift.h>

/* Opens or makes the database, and starts the log on it. On a failure it says why and gives NULL. */
certshift_ct_server *open_sqlite_log(const char *path, const certshift_signer *signer, const uint8_t *roots,
                                     size_t roots_len);

#endif
