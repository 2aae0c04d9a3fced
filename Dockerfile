FROM python:3.13-slim-trixie AS build
WORKDIR /source
RUN python -m venv /opt/vorlauf
COPY requirements/base.txt requirements/
RUN /opt/vorlauf/bin/pip install --no-cache-dir --no-deps --require-hashes -r requirements/base.txt
COPY . .
RUN /opt/vorlauf/bin/pip install --no-cache-dir --no-deps .

FROM python:3.13-slim-trixie
RUN apt-get update \
    && apt-get install --yes --no-install-recommends \
        libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 postgresql-client-17 \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --create-home vorlauf \
    && install --directory --owner vorlauf --mode 700 /data
COPY --from=build /opt/vorlauf /opt/vorlauf
ENV PATH=/opt/vorlauf/bin:$PATH PYTHONUNBUFFERED=1 VORLAUF_DATA_DIR=/data
USER 10001
WORKDIR /home/vorlauf
EXPOSE 8000
CMD ["gunicorn", "--config=python:portal.runtime.gunicorn_config", "--bind=0.0.0.0:8000", "portal.wsgi"]
