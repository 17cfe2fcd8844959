import { readFileSync } from 'node:fs';
import path from 'node:path';

export interface Film {
  title: string | null;
  /** As `yyyy-mm-dd`. */
  released: string | null;
  runningTime: number | null;
  imdbRating: number | null;
  director: string | null;
  genre: string | null;
  distributor: string | null;
}

type Source = Record<string, string | number | null | undefined>;

/** The films in `data/movies.json` of the package vega-datasets. */
export function readFilms(): Film[] {
  // The package exports only its loader, which would download the file.
  const file = path.resolve(require.resolve('vega-datasets'), '../../data/movies.json');
  return (JSON.parse(readFileSync(file, 'utf8')) as Source[]).map((source) => ({
    title: toText(source.Title),
    released: toDate(source['Release Date']),
    runningTime: toNumber(source['Running Time min']),
    imdbRating: toNumber(source['IMDB Rating']),
    director: toText(source.Director),
    genre: toText(source['Major Genre']),
    distributor: toText(source.Distributor),
  }));
}

/** Titles such as 1776 are numbers in the file. */
function toText(value: Source[string]): string | null {
  return String(value ?? '').trim() || null;
}

function toNumber(value: Source[string]): number | null {
  return typeof value === 'number' ? value : null;
}

function toDate(value: Source[string]): string | null {
  const date = new Date(`${value} UTC`);
  return Number.isNaN(date.getTime()) ? null : date.toISOString().slice(0, 10);
}
