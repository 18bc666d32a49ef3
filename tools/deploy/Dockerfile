# From the project's root: docker build -f tools/deploy/Dockerfile .
FROM python:3.11-slim AS build
# The dependencies come first, so that a change to the source does not install them again.
COPY requirements-serving.txt /
RUN python -m venv /opt/survey-platform \
    && /opt/survey-platform/bin/pip install --no-cache-dir --requirement /requirements-serving.txt
COPY . /source
RUN /opt/survey-platform/bin/pip install --no-cache-dir --no-deps /source

FROM python:3.11-slim
RUN useradd --system --create-home --home-dir /var/lib/survey-platform survey-platform
COPY --from=build /opt/survey-platform /opt/survey-platform
ENV PATH=/opt/survey-platform/bin:$PATH
USER survey-platform
WORKDIR /var/lib/survey-platform
EXPOSE 8000
ENTRYPOINT ["survey-platform"]
CMD ["serve", "--host", "0.0.0.0"]
