import { testRandomProjects } from './projects';

testRandomProjects({ projects: 6, builds: 8 });
