FROM node:24-bookworm-slim AS build
WORKDIR /app
COPY package.json package-lock.json tsconfig.json ./
RUN npm ci --ignore-scripts
COPY scripts scripts
COPY src src
COPY web web
RUN npm run build && npm prune --omit=dev --ignore-scripts

FROM node:24-bookworm-slim
COPY --from=build /app/package.json /app/package.json
COPY --from=build /app/node_modules /app/node_modules
COPY --from=build /app/web /app/web
COPY --from=build /app/dist /app/dist
# Open to any user, since the compose file lets the host choose who owns the results.
RUN mkdir -m 1777 /state
USER node
ENTRYPOINT ["node", "/app/dist/cli/main.js"]
