import { isSupportedCountry, parsePhoneNumberFromString } from 'libphonenumber-js/max';
import { fault, type IssueOptions } from './core/issue';
import { defineStep, type Step } from './core/schema';

export interface PhoneOptions extends IssueOptions {
  /** For numbers without a country code: two letters, such as `GB`. */
  country?: string;
  /** Refuses numbers that cannot be mobile ones. */
  mobile?: boolean;
}

/** Turns a valid phone number into E.164, such as `+447400123456`. */
export function phone(options: PhoneOptions = {}): Step<string> {
  const { country, mobile = false } = options;
  if (country !== undefined && !isSupportedCountry(country)) {
    throw new TypeError(`"${country}" is not a country code such as GB or US.`);
  }
  const start = country ? '' : ' that starts with + and its country code';
  const invalid = fault(
    'phone',
    `{label} must be a ${mobile ? 'mobile' : 'phone'} number${start}`,
    options,
  );
  return defineStep<string>((text, run) => {
    const parsed = parsePhoneNumberFromString(text.trim(), {
      defaultCountry: country,
      extract: false,
    });
    // E.164 has no place for an extension, which must not be dropped in silence.
    const isValid =
      parsed?.isValid() && !parsed.ext && (!mobile || parsed.getType()?.includes('MOBILE'));
    return isValid ? parsed?.number : run.fail(invalid, text);
  }, false);
}
