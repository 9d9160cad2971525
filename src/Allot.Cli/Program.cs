using Allot.Cli;

using var terminal = Terminal.OfConsole();
return Application.Run(args, terminal);
