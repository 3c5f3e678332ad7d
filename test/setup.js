// The files of `npm test` share their workers, so each puts back what it may have changed for the whole process.
import { afterEach, vi } from "vitest";

afterEach(() => void vi.unstubAllEnvs());
