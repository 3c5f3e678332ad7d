import { setFlagsFromString } from "node:v8";

// Imported for its effect, before anything large. Left alone, V8 answers a flood of short-lived adverts by growing
// its heap by some 60 MB, which it keeps. Collecting more often costs about a microsecond an advert.
setFlagsFromString("--semi-space-growth-factor=1");
setFlagsFromString("--heap-growing-percent=30");
