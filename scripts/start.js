// One process for both steps, so that a signal to `npm start` reaches the gateway.
await import("./ready.js");
await import("../dist/cli/main.js");
