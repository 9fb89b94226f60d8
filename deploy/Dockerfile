# From the project's root: docker build -f deploy/Dockerfile -t orthoshop .
FROM python:3.11-slim

COPY . /opt/orthoshop
RUN pip install --no-cache-dir --constraint /opt/orthoshop/constraints.txt '/opt/orthoshop[jobs]' \
    && useradd --create-home orthoshop \
    && install --directory --owner orthoshop /data

USER orthoshop
WORKDIR /data
CMD ["orthoshop", "--help"]
