// Bounds the memory of the replies that are still being sent. A caller may read slowly, or never.
import type { Socket } from "node:net";

const MOST_BYTES = 64 * 2 ** 20;
/** What a response takes besides its body. Most of it is for undoing the compression. */
const BYTES_FOR_A_RESPONSE = 2 ** 16;

interface Sending {
  socket: Socket;
  body: Buffer;
}

export class Outbox {
  /** A Set keeps its order, so the first has been sent for the longest. */
  private readonly all = new Set<Sending>();
  /** Many responses may share one body. */
  private readonly uses = new Map<Buffer, number>();
  private bytes = 0;

  /** Hangs up on the slowest callers if there is too much. Returns what to call at the end. */
  add(socket: Socket, body: Buffer): () => void {
    const sending = { socket, body };
    this.all.add(sending);
    this.count(body, 1);
    for (const oldest of this.all) {
      if (this.bytes <= MOST_BYTES || oldest === sending) break;
      oldest.socket.destroy();
      this.remove(oldest);
    }
    return () => this.remove(sending);
  }

  private remove(sending: Sending): void {
    if (this.all.delete(sending)) this.count(sending.body, -1);
  }

  private count(body: Buffer, step: 1 | -1): void {
    const uses = (this.uses.get(body) ?? 0) + step;
    const isFirstOrLast = uses === Math.max(step, 0);
    this.bytes += step * (BYTES_FOR_A_RESPONSE + (isFirstOrLast ? body.length : 0));
    if (uses > 0) this.uses.set(body, uses);
    else this.uses.delete(body);
  }
}
