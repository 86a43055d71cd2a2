// Answers the HTTP requests for one table. It reads only a request's method, its query string, and
// the two headers about compression and caching. So it cannot know, or tell, who has asked.
import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from "node:http";
import type { Socket } from "node:net";
import { pipeline } from "node:stream";
import { createGunzip } from "node:zlib";
import { Unavailable } from "./errors.js";
import type { Outbox } from "./outbox.js";
import { canonical } from "./query_string.js";
import type { Queue } from "./queue.js";
import { isKept, Replies, type Answer, type Reply } from "./replies.js";

export type Handler = (request: IncomingMessage, response: ServerResponse) => void;

export interface Endpoint {
  /** Tells this endpoint's replies from the others in `replies`. */
  name: string;
  replies: Replies;
  queue: Queue;
  outbox: Outbox;
  ask(query: string, signal: AbortSignal): Promise<Answer>;
  onError(error: unknown): void;
  onTooLarge(): void;
}

const METHODS = "GET, HEAD, OPTIONS";
const USUAL_HEADERS = {
  "Access-Control-Allow-Origin": "*",
  "Content-Type": "application/json",
  "X-Content-Type-Options": "nosniff",
};
const PREFLIGHT_HEADERS = {
  "Access-Control-Allow-Origin": "*",
  "Access-Control-Allow-Methods": METHODS,
  // The star does not stand for Authorization.
  "Access-Control-Allow-Headers": "*, Authorization",
  "Access-Control-Max-Age": "86400",
};

/** Sends a small reply that no cache may keep. */
export function sendJson(
  response: ServerResponse,
  status: number,
  value: object,
  more: OutgoingHttpHeaders = {},
): void {
  const body = JSON.stringify(value);
  const own = { "Cache-Control": "no-store", "Content-Length": Buffer.byteLength(body) };
  response.writeHead(status, { ...USUAL_HEADERS, ...own, ...more }).end(body);
}

/** The body has the form of nvdd_serve's refusals. It never quotes the database. */
export function sendFailure(response: ServerResponse, error: unknown): void {
  if (error instanceof Unavailable) {
    const retry = { "Retry-After": "1", "Access-Control-Expose-Headers": "Retry-After" };
    const { code, message } = error;
    return sendJson(response, 503, { code, message, hint: "Try again in a moment." }, retry);
  }
  const hint = "Its owner will find the cause in PostgreSQL's log.";
  sendJson(response, 500, { code: "XX000", message: "the endpoint has failed", hint });
}

/** Answers a request that is neither GET nor HEAD, and says whether it was one. */
export function answerOtherMethod({ method }: IncomingMessage, response: ServerResponse): boolean {
  if (method === "GET" || method === "HEAD") return false;
  if (method === "OPTIONS") {
    response.writeHead(204, PREFLIGHT_HEADERS).end();
  } else {
    const refusal = { code: "0A000", message: "the method must be GET or HEAD", hint: "" };
    sendJson(response, 405, refusal, { Allow: METHODS });
  }
  return true;
}

function acceptsGzip({ headers }: IncomingMessage): boolean {
  return /(?:^|,)\s*gzip\s*(?:,|$|;\s*q=(?:1|0\.0*[1-9]))/i.test(headers["accept-encoding"] ?? "");
}

function hasAlready({ headers }: IncomingMessage, { status, etag }: Reply): boolean {
  const tags = headers["if-none-match"];
  return status === 200 && (tags === "*" || Boolean(tags?.includes(etag.slice("W/".length))));
}

function send(
  request: IncomingMessage,
  response: ServerResponse,
  reply: Reply,
  maxAge: number,
): void {
  const headers: OutgoingHttpHeaders = { ...USUAL_HEADERS, Vary: "Accept-Encoding" };
  if (isKept(reply.status)) {
    headers["Cache-Control"] = `public, max-age=${maxAge}`;
    // A later cache counts on from this, so the lifetimes of several caches do not add up.
    headers.Age = Math.min(Math.ceil(Replies.ageOf(reply)), maxAge);
    headers.ETag = reply.etag;
  } else {
    headers["Cache-Control"] = "no-store";
  }
  if (hasAlready(request, reply)) return void response.writeHead(304, headers).end();
  if (acceptsGzip(request)) {
    headers["Content-Encoding"] = "gzip";
    headers["Content-Length"] = reply.gzipped.length;
    return void response.writeHead(reply.status, headers).end(reply.gzipped);
  }
  headers["Content-Length"] = reply.length;
  // The body is made only as fast as the caller reads it.
  const body = createGunzip().end(reply.gzipped);
  pipeline(body, response.writeHead(reply.status, headers), () => undefined);
}

/** The most requests of one connection that may be unanswered. */
const MOST_AHEAD = 256;

/** For each connection, what to call when it closes. A caller may send many requests ahead. */
const hangUps = new WeakMap<Socket, Set<() => void>>();

/** Returns the function that ends the watch. */
function watchForHangUp(socket: Socket, onHangUp: () => void): () => void {
  const watchers = hangUps.get(socket) ?? new Set();
  if (!hangUps.has(socket)) {
    hangUps.set(socket, watchers);
    socket.once("close", () => watchers.forEach((watcher) => watcher()));
  }
  if (watchers.add(onHangUp).size > MOST_AHEAD) socket.destroy();
  return () => watchers.delete(onHangUp);
}

export function handlerOf(endpoint: Endpoint): Handler {
  const { name, replies, queue, outbox, ask, onError, onTooLarge } = endpoint;

  // The packing is part of a search's turn, so that only so many bodies are in memory unpacked.
  const search = async (key: string, query: string, signal: AbortSignal): Promise<Reply> => {
    try {
      const make = () => replies.make(key, () => ask(query, signal), signal);
      const reply = await queue.run(name, make, signal);
      if (reply.status === 422) onTooLarge();
      return reply;
    } catch (error) {
      if (!signal.aborted) onError(error);
      throw error;
    }
  };

  const waitFor = (key: string, query: string, socket: Socket): Promise<Reply> => {
    const { reply, leave } = replies.join(key, (signal) => search(key, query, signal));
    return reply.finally(watchForHangUp(socket, leave));
  };

  const answer = async (request: IncomingMessage, response: ServerResponse): Promise<void> => {
    const { url = "", socket } = request;
    const query = url.includes("?") ? canonical(url.slice(url.indexOf("?") + 1)) : "";
    const key = `${name}?${query}`;
    const reply = replies.fresh(key) ?? (await waitFor(key, query, socket));
    if (socket.destroyed) return;
    // A response that waits behind another hears nothing of a hang-up.
    const release = outbox.add(socket, reply.gzipped);
    response.once("finish", release).once("finish", watchForHangUp(socket, release));
    send(request, response, reply, replies.maxAge);
  };
  return (request, response) => {
    if (request.socket.destroyed || answerOtherMethod(request, response)) return;
    answer(request, response).catch((error: unknown) => {
      if (!response.headersSent) sendFailure(response, error);
    });
  };
}
