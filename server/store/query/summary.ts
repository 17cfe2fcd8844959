/** The statistics are of the numbers among the values, and `null` if there are too few. */
export interface Summary {
  /** How many values there are that are not null. */
  count: number;
  /** Of the numbers; if there are none, of the strings. */
  min: number | string | null;
  max: number | string | null;
  sum: number | null;
  mean: number | null;
  populationVariance: number | null;
  sampleVariance: number | null;
  populationDeviation: number | null;
  sampleDeviation: number | null;
}

export class Summarizer {
  private count = 0;
  private numbers = 0;
  private sum = 0;
  private lostFromSum = 0;
  private mean = 0;
  private squares = 0;
  private min = Infinity;
  private max = -Infinity;
  private first: string | null = null;
  private last: string | null = null;

  add(value: unknown): void {
    this.count += 1;
    if (typeof value === 'number') this.addNumber(value);
    if (typeof value !== 'string') return;
    if (this.first === null || value < this.first) this.first = value;
    if (this.last === null || value > this.last) this.last = value;
  }

  summary(): Summary {
    const { count, numbers, squares } = this;
    const sum = numbers > 0 ? this.sum + this.lostFromSum : null;
    const populationVariance = numbers > 0 ? squares / numbers : null;
    const sampleVariance = numbers > 1 ? squares / (numbers - 1) : null;
    return {
      count,
      min: numbers > 0 ? this.min : this.first,
      max: numbers > 0 ? this.max : this.last,
      sum,
      mean: sum && sum / numbers,
      populationVariance,
      sampleVariance,
      populationDeviation: populationVariance && Math.sqrt(populationVariance),
      sampleDeviation: sampleVariance && Math.sqrt(sampleVariance),
    };
  }

  /** Neumaier's sum and Welford's variance, which stay exact for large values close together. */
  private addNumber(value: number): void {
    this.numbers += 1;
    const sum = this.sum + value;
    this.lostFromSum +=
      Math.abs(this.sum) >= Math.abs(value) ? this.sum - sum + value : value - sum + this.sum;
    this.sum = sum;
    const distance = value - this.mean;
    this.mean += distance / this.numbers;
    this.squares += distance * (value - this.mean);
    this.min = Math.min(this.min, value);
    this.max = Math.max(this.max, value);
  }
}
