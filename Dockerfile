ARG BASE=node:24-bookworm-slim

FROM ${BASE} AS build
WORKDIR /app
COPY package.json package-lock.json ./
# noble's install script wants a compiler for a stub that Linux never loads. The real binaries come prebuilt, for
# glibc on amd64 and arm64, which is why the base is Debian and not Alpine.
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY tsconfig.json ./
COPY scripts scripts
COPY src src
RUN npm run build && npm prune --omit=dev --ignore-scripts --no-audit --no-fund

FROM ${BASE}
COPY --from=build /app/package.json /app/
COPY --from=build /app/node_modules /app/node_modules
COPY --from=build /app/dist /app/dist
RUN ln -s /app/dist/cli/main.js /usr/local/bin/inrange && mkdir /config /data && chown node:node /data
ENV NODE_ENV=production INRANGE_DATA_DIR=/data
USER node
# So that /config/config.yaml is found, if there is one.
WORKDIR /config
VOLUME /data
HEALTHCHECK --interval=60s --timeout=20s --start-period=30s CMD inrange health || exit 1
ENTRYPOINT ["inrange"]
CMD ["run"]
