// Makes dist/ from src/.

import { copyFileSync, readFileSync } from "node:fs";
import { build } from "esbuild";

const { dependencies } = JSON.parse(readFileSync("package.json", "utf8"));
const licences = Object.keys(dependencies).map(
  (name) => `/*! ${name}\n\n${readFileSync(`node_modules/${name}/LICENSE`, "utf8").trim()}\n*/`,
);

await build({
  entryPoints: [
    { in: "src/main.tsx", out: "console" },
    { in: "src/style/all.css", out: "console" },
  ],
  outdir: "dist",
  bundle: true,
  minify: true,
  lineLimit: 200,
  target: ["chrome111", "firefox117", "safari16.5"],
  footer: { js: licences.join("\n") },
  logLevel: "warning",
});
for (const file of ["index.html", "icon.svg"]) copyFileSync(`src/${file}`, `dist/${file}`);
