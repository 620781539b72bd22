#!/bin/sh
# `attribid`, but only with every secret. Alone, it would run without a secret key, and keep the
# key to the encrypted data in the database.
set -eu
: "${ATTRIBID_DATABASE_URL:?is missing or empty}"
: "${ATTRIBID_REDIS_URL:?is missing or empty}"
: "${ATTRIBID_SECRET_KEY:?is missing or empty; make one with openssl rand -hex 32}"
exec attribid "$@"
