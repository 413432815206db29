import pg from 'pg';
import { DatabaseUnavailable } from '../unavailable.js';

/** Connection, sign-in, no such database, resources, shutdown, system, read-only, idle for too long. */
const SERVER_FAULT = /^(08|28|3D|53|57P|58|25006|25P03)/;
/** The limits on a statement and on a wait for a lock. */
const TIME_LIMIT = /^(57014|55P03)/;

/** A table changed under a prepared statement, as when a newer instance migrates. */
export const isStalePlan = (error: unknown): boolean =>
  error instanceof pg.DatabaseError && error.routine === 'RevalidateCachedQuery';

export const isLockTimeout = (error: unknown): error is pg.DatabaseError =>
  error instanceof pg.DatabaseError && error.code === '55P03';

/** The server's own error, if the statement was undone for waiting too long for a lock. */
export function lockTimeoutIn(error: unknown): Error | undefined {
  const cause = error instanceof DatabaseUnavailable ? error.cause : undefined;
  return isLockTimeout(cause) ? cause : undefined;
}

/** Whether the connection should be replaced: after a failover, a new one may reach the new primary. */
export const spoilsConnection = (error: unknown): boolean =>
  !(error instanceof pg.DatabaseError) || SERVER_FAULT.test(error.code ?? '08');

/** A fault of the server or the way to it becomes a 503. A fault of the statement stays as it is. */
export function translated(error: unknown): unknown {
  if (error instanceof DatabaseUnavailable || error instanceof TypeError) return error;
  const passes =
    error instanceof pg.DatabaseError && (TIME_LIMIT.test(error.code ?? '') || isStalePlan(error));
  return passes || spoilsConnection(error) ? new DatabaseUnavailable(error) : error;
}
