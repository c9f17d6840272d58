import js from "@eslint/js";

export default [
  js.configs.recommended,
  // Browsers refuse modules from file://, so the explorer's is a plain script.
  { files: ["**/explorer.js"], languageOptions: { sourceType: "script" } },
  {
    rules: {
      "no-undef": "off", // tsc knows the globals of the browser.
      "no-var": "error",
      "prefer-const": "error",
      eqeqeq: "error",
    },
  },
];
