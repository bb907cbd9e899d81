declare module '*.css';

/** The build copies such a file, and gives its address relative to the bundle. */
declare module '*.min.js' {
  const address: string;
  export default address;
}
