// The page's content security policy forbids `eval`, which zod would otherwise try as its schemas are made.
import { config } from "zod";

config({ jitless: true });
