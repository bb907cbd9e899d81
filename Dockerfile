# Temporal's worker needs glibc, so the image is not Alpine.
FROM node:20-bookworm-slim AS build
WORKDIR /source
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts
COPY . .
RUN npm run build && npm prune --omit=dev --ignore-scripts

FROM node:20-bookworm-slim
# The worker's native core takes its certificate authorities from the system.
RUN apt-get update && apt-get install -y --no-install-recommends ca-certificates && rm -rf /var/lib/apt/lists/*
ENV NODE_ENV=production
WORKDIR /app
COPY --from=build /source/package.json ./
COPY --from=build /source/node_modules node_modules
COPY --from=build /source/dist dist
COPY --from=build /source/templates templates
COPY --from=build /source/src/store/lua src/store/lua
USER node
EXPOSE 9002
ENTRYPOINT ["node", "dist/fse.js"]
CMD ["--help"]
