FROM python:3.11-slim

ENV PYTHONUNBUFFERED=1 PYTHONDONTWRITEBYTECODE=1 OPENBLAS_NUM_THREADS=1 PORT=8050
# matplotlib keeps its list of fonts here, as the user below has no home.
ENV MPLCONFIGDIR=/tmp/matplotlib
WORKDIR /srv/nccrb

COPY requirements.txt ./
RUN pip install --no-cache-dir -r requirements.txt

COPY app.py gunicorn.conf.py ./
COPY nccrb_core nccrb_core
COPY layouts layouts
COPY callbacks callbacks
COPY assets assets
COPY docs docs

RUN useradd --system --uid 10001 nccrb
USER 10001
EXPOSE 8050
HEALTHCHECK --interval=30s --timeout=5s --start-period=10s \
    CMD ["python", "-c", "import http.client as h, os; c = h.HTTPConnection('127.0.0.1', int(os.environ['PORT']), timeout=4); c.request('GET', '/healthz'); raise SystemExit(c.getresponse().status != 200)"]
# gunicorn.conf.py binds to PORT.
CMD ["gunicorn", "app:server"]
