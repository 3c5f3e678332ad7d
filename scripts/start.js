// Builds what is missing, then runs inrange in this same process.
await import("./ready.js");
await import("../dist/cli/main.js");
