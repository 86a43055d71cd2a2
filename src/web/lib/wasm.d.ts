// The build puts nvdd.wasm here, in base 64.
declare module "nvdd-wasm" {
  const text: string;
  export default text;
}
