export const HELP = `Looks into the store of memokit's persisted functions.

Commands:
  memokit ls                         list each function and version, with its count and size
  memokit ls <function>              list the entries of a function
  memokit show <function> [entry]    show an entry, and whether it would be served
  memokit rm <function> [entry]      remove one entry, or all entries of a function
  memokit prune [--max-bytes <n>]    remove expired and damaged entries, then the oldest until n bytes are left

An entry is given by the call's arguments as a JSON list, such as '[7, "eur"]', or by the id that ls prints.

Options:
  --folder <path>            the folder of a file store (default: node_modules/.cache/memokit)
  --store <file>             a module whose default export is any store
  --app <name>               only this application
  --app-version <text>       only this version of the application, or - for the version null
  --function-version <text>  only this version of the function, or - for the version null
  --root <path>              for show: the root that you pass to initMemoize, if you pass one
  --json                     print JSON
  -h, --help                 print this text`;
