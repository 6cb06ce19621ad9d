# docs/installation.md says how to use this image, and how far it has been tried.
FROM python:3.12.11-slim-bookworm

ENV VENV=/opt/venv PATH=/opt/venv/bin:$PATH
WORKDIR /opt/fenicsvisco

COPY scripts/setup.sh scripts/
RUN bash scripts/setup.sh system && rm -rf /var/lib/apt/lists/*

COPY . .
RUN EXTRAS= PIP_CONSTRAINT=$PWD/constraints.txt PIP_NO_CACHE_DIR=1 bash scripts/setup.sh python
RUN useradd --create-home --uid 1000 user && install -d -o user -g user /data

# The caches are where any user can write, for `docker run --user`. MPI keeps to transports that a container has.
ENV XDG_CACHE_HOME=/tmp/cache MPLCONFIGDIR=/tmp/matplotlib UCX_TLS=self,sm,tcp
USER user
WORKDIR /data
CMD ["fenicsvisco", "demo"]
