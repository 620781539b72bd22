#!/bin/sh
# Fills in nginx.conf.template and runs nginx on it. Arguments go to nginx: -t only checks.
set -eu
: "${RFQ_HOST:?is the host name for the buyer}" "${INTAKE_HOST:?is the host name for suppliers}"
: "${RFQ_REPLICAS:?lists host:port, with spaces between}"
: "${INTAKE_REPLICAS:?lists host:port, with spaces between}"
: "${TLS_CERTIFICATE:?is a PEM file for both host names}" "${TLS_KEY:?is a PEM file}"
: "${LISTEN:=8443}" "${ACCESS_LOG:=/dev/stdout}" "${RUNTIME_DIRECTORY:=/tmp}"

if [ "$RFQ_HOST" = "$INTAKE_HOST" ]; then
    echo "RFQ_HOST and INTAKE_HOST must differ: both services have pages at /." >&2
    exit 2
fi

servers() {
    for address in $1; do
        printf 'server %s max_fails=3 fail_timeout=2s; ' "$address"
    done
}

sed -e "s|@RFQ_HOST@|$RFQ_HOST|" \
    -e "s|@INTAKE_HOST@|$INTAKE_HOST|" \
    -e "s|@RFQ_SERVERS@|$(servers "$RFQ_REPLICAS")|" \
    -e "s|@INTAKE_SERVERS@|$(servers "$INTAKE_REPLICAS")|" \
    -e "s|@TLS_CERTIFICATE@|$TLS_CERTIFICATE|" \
    -e "s|@TLS_KEY@|$TLS_KEY|" \
    -e "s|@LISTEN@|$LISTEN|" \
    -e "s|@ACCESS_LOG@|$ACCESS_LOG|" \
    "$(dirname "$0")/nginx.conf.template" >"$RUNTIME_DIRECTORY/nginx.conf"
exec nginx -p "$RUNTIME_DIRECTORY" -c nginx.conf -e stderr "$@"
