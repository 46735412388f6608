FROM python:3.11-slim

COPY . /tmp/metapol
RUN pip install --no-cache-dir /tmp/metapol && rm -r /tmp/metapol && useradd --uid 10001 --create-home metapol

USER 10001
WORKDIR /home/metapol
ENV METAPOL_PREFIX=/
EXPOSE 8050
HEALTHCHECK --interval=30s --timeout=10s --start-period=20s \
  CMD ["python", "-c", "import os, urllib.request; urllib.request.urlopen('http://127.0.0.1:8050' + os.environ['METAPOL_PREFIX'].rstrip('/') + '/health')"]
CMD ["metapol", "--host", "0.0.0.0", "--no-browser"]
