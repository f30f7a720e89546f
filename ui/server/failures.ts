import { GraphError, messageOf, ScopeflowError, UsageError } from '../../engine/errors.js';
import type { Failure } from '../protocol/messages.js';

export function failureOf(error: unknown): Failure {
  if (error instanceof ScopeflowError) return { message: error.message, node: error.node };
  if (error instanceof GraphError || error instanceof UsageError) return { message: error.message };
  return { message: `unexpected fault: ${messageOf(error)}; please report it` };
}
