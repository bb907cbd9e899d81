type Write = (fields: object, message: string) => void;

/** The part of a pino logger that we use. An error goes in the field `err`. */
export interface Logger {
  debug: Write;
  info: Write;
  warn: Write;
  error: Write;
}
