export const MOVIE = 'api::movie.movie';
export const PERSON = 'api::person.person';
export const GENRE = 'api::genre.genre';
export const DISTRIBUTOR = 'api::distributor.distributor';
export const RELEASE = 'film.release';
