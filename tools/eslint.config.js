import js from "@eslint/js";
import globals from "globals";

// Paths are from the repository's root, where `npm run lint` starts ESLint.
export default [
  { ignores: ["target/"] },
  js.configs.recommended,
  { languageOptions: { globals: globals.browser } },
  { files: ["python/**"], languageOptions: { sourceType: "script" } },
  { files: ["tests/**", "benches/**"], languageOptions: { globals: globals.node } },
];
