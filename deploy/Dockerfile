# From the repository's root: docker build --file deploy/Dockerfile --tag attribid:0.2.0 .
FROM python:3.11-slim-bookworm AS build
WORKDIR /source
COPY LICENSE README.md constraints.txt pyproject.toml ./
COPY core core
COPY schemas schemas
COPY services services
COPY workers workers
RUN python -m venv /opt/attribid/.venv \
    && /opt/attribid/.venv/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM python:3.11-slim-bookworm
RUN groupadd --gid 10001 attribid \
    && useradd --no-log-init --uid 10001 --gid 10001 --create-home --home-dir /var/lib/attribid attribid
COPY --from=build /opt/attribid /opt/attribid
COPY deploy/start.sh /opt/attribid/deploy/start.sh
ENV PATH=/opt/attribid/.venv/bin:$PATH PYTHONUNBUFFERED=1
WORKDIR /var/lib/attribid
USER 10001:10001
EXPOSE 8000 8001
ENTRYPOINT ["/bin/sh", "/opt/attribid/deploy/start.sh"]
