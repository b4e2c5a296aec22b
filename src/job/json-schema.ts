import * as z from "zod";
import { jobSchema } from "./schema.js";

/** Not every validator knows Unicode properties, so editors get a looser rule for the names of files. */
const PORTABLE_NAME = '^[^/\\\\:*?"<>|.][^/\\\\:*?"<>|]*$';

/** The job's form for editors. What depends on several fields, or on the files, is left to `blockwalk check`. */
export function jobJsonSchema(): object {
  return z.toJSONSchema(jobSchema, {
    target: "draft-7",
    io: "input",
    override: ({ jsonSchema }) => {
      if (jsonSchema.pattern?.includes("\\p{")) jsonSchema.pattern = PORTABLE_NAME;
    },
  });
}
