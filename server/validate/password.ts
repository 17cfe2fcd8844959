import { ZxcvbnFactory } from '@zxcvbn-ts/core';
import { adjacencyGraphs, dictionary } from '@zxcvbn-ts/language-common';
import { fault, type IssueOptions } from './core/issue';
import type { Step } from './core/schema';
import { checking } from './steps/builtin';

export interface PasswordOptions extends IssueOptions {
  /** From 0, guessed at once, to 4. @default 3 */
  minScore?: 0 | 1 | 2 | 3 | 4;
  /** Words that count as easy to guess, such as the site's name. */
  commonWords?: readonly string[];
}

/** Scoring time grows fast with length, and a longer password is no weaker than its start. */
const SCORED_LENGTH = 64;

let scorer: ZxcvbnFactory | undefined;

/** Refuses a password that zxcvbn finds too easy to guess. */
export function strongPassword<T extends string>(options: PasswordOptions = {}): Step<T> {
  const { minScore = 3, commonWords = [] } = options;
  if (![0, 1, 2, 3, 4].includes(minScore)) throw new TypeError('minScore must be 0, 1, 2, 3 or 4.');
  function isStrong(password: string): boolean {
    scorer ??= new ZxcvbnFactory({ dictionary, graphs: adjacencyGraphs });
    return scorer.check(password.slice(0, SCORED_LENGTH), [...commonWords]).score >= minScore;
  }
  return checking<T>(
    isStrong,
    fault('weak_password', '{label} is too easy to guess', options, { minScore }),
  );
}
