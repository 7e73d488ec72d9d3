import type { Server } from 'node:http';
import type { Socket } from 'node:net';

const GRACE_MS = 10_000;

/**
 * Watches a server's connections. The function it returns keeps them from holding up a shutdown:
 * a browser's spare connection goes at once, and a request in flight gets ten seconds.
 */
export function watchConnections(server: Server): () => void {
  const sockets = new Set<Socket>();
  server.on('connection', (socket: Socket) => {
    sockets.add(socket);
    socket.once('close', () => sockets.delete(socket));
  });
  return () => {
    setInterval(() => {
      server.closeIdleConnections();
      for (const socket of sockets) if (socket.bytesRead === 0) socket.destroy();
    }, 100).unref();
    setTimeout(() => server.closeAllConnections(), GRACE_MS).unref();
  };
}
