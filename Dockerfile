FROM --platform=$BUILDPLATFORM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG TARGETOS TARGETARCH
RUN CGO_ENABLED=0 GOOS=$TARGETOS GOARCH=$TARGETARCH go build -trimpath -ldflags="-s -w" -o /out/edgewalk .
RUN mkdir /out/empty

FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /out/edgewalk /edgewalk
# A new volume takes its owner from the folder that it covers.
COPY --from=build --chown=65532:65532 /out/empty /state
COPY --from=build --chown=65532:65532 /out/empty /tmp
USER 65532:65532
# This address needs EDGEWALK_HTTP_TOKEN, EDGEWALK_HTTP_TOKEN_FILE or EDGEWALK_HTTP_NO_AUTH.
ENV EDGEWALK_HTTP_LISTEN=:8080 EDGEWALK_STATE_DIR=/state
VOLUME /state
EXPOSE 8080
HEALTHCHECK --interval=15s --timeout=10s --start-period=30s CMD ["/edgewalk", "health"]
ENTRYPOINT ["/edgewalk"]
CMD ["run"]
