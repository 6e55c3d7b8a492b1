FROM python:3.13-slim AS build
ENV PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1
WORKDIR /source
COPY requirements.lock requirements-build.lock ./
RUN pip install --require-hashes -r requirements-build.lock \
 && python -m venv /opt/doseline \
 && /opt/doseline/bin/pip install --require-hashes -r requirements.lock
COPY . .
RUN python -m hatchling build --target wheel \
 && /opt/doseline/bin/pip install --no-index --no-deps dist/*.whl

FROM python:3.13-slim
RUN useradd --create-home --uid 10001 doseline \
 && install --directory --owner doseline --mode 700 /data
COPY --from=build /opt/doseline /opt/doseline
ENV PATH=/opt/doseline/bin:$PATH DOSELINE_DATA=/data PYTHONUNBUFFERED=1
USER doseline
WORKDIR /home/doseline
VOLUME /data
EXPOSE 8000
HEALTHCHECK --start-period=60s CMD ["python", "-c", "from urllib.request import urlopen; urlopen('http://127.0.0.1:8000/healthz', timeout=5)"]
CMD ["doseline", "serve", "--host", "0.0.0.0", "--port", "8000"]
