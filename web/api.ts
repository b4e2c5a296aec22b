export interface Variable {
  name: string;
  type: "number" | "text" | "boolean";
  label?: string;
  description?: string;
  values?: [string, string][];
}

export interface Dataset {
  name: string;
  title?: string;
  rows: number;
  variables: Variable[];
}

export type Cell = number | string | boolean | null;

export interface Table {
  columns: { name: string; role: "group" | "measure" }[];
  rows: Cell[][];
}

export interface Order {
  id: string;
  status: string;
  rows?: number;
  download?: string;
  error?: string;
}

export class NeedsToken extends Error {}

/** Paths are relative, so the page works under any prefix. */
export async function call(path: string, body?: object): Promise<Response> {
  const token = sessionStorage.getItem("token");
  const headers = {
    ...(token && { authorization: `Bearer ${token}` }),
    ...(body && { "content-type": "application/json" }),
  };
  const reply = await fetch(`api/${path}`, {
    method: body ? "POST" : "GET",
    headers,
    body: body && JSON.stringify(body),
  }).catch(() => {
    throw new Error("The server cannot be reached.");
  });
  if (reply.ok) return reply;
  if (reply.status === 401) throw new NeedsToken(token ? "That is not this server's token." : "");
  throw new Error(((await reply.json()) as { error: { message: string } }).error.message);
}

export async function callJson<Reply>(path: string, body?: object): Promise<Reply> {
  return (await call(path, body)).json() as Promise<Reply>;
}
